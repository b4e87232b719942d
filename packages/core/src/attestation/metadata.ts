/** A change in an authenticator model's standing, as in FIDO Metadata Service 3.1. */
export interface StatusReport {
  /** Such as `FIDO_CERTIFIED_L1` or `REVOKED`. */
  status: string;
  /** An ISO 8601 date. */
  effectiveDate?: string;
  /** The ISO 8601 date on which the status ends. */
  sunsetDate?: string;
  /** The firmware that it speaks of. A certification covers this version and later ones. */
  authenticatorVersion?: number;
  /** The attestation certificate of the batch that a compromise is limited to, in base64. */
  batchCertificate?: string;
  /** The certificate whose attestation key has leaked, such as a root, in base64. */
  certificate?: string;
  /** Where to read more. */
  url?: string;
  /** What was evaluated for a certification. */
  certificationDescriptor?: string;
  /** Identifies a certification. */
  certificateNumber?: string;
  /** Which edition of FIDO's certification policy was applied. */
  certificationPolicyVersion?: string;
  /** Such as `consumer` or `enterprise`. */
  certificationProfiles?: string[];
  /** Which edition of FIDO's security requirements was applied. */
  certificationRequirementsVersion?: string;
  /** 3 for FIPS 140-3. */
  fipsRevision?: number;
  /** It may differ from the overall FIPS level, which the status names. */
  fipsPhysicalSecurityLevel?: number;
}

/** The members of a FIDO metadata statement that are read here. */
export interface MetadataStatement {
  aaguid?: string;
  attestationCertificateKeyIdentifiers?: string[];
  description: string;
  /** DER, in base64. */
  attestationRootCertificates: string[];
  /** Such as `basic_full` or `attca`. */
  attestationTypes?: string[];
}

/** What is known of one authenticator model. */
export interface MetadataEntry {
  aaguid?: string;
  attestationCertificateKeyIdentifiers?: string[];
  metadataStatement?: MetadataStatement;
  /** The model's icon, as a data URL. */
  icon?: string;
  statusReports: StatusReport[];
}

/** Knows authenticator models. A look-up gives `null` for an unknown one, and throws if it cannot say. */
export interface MetadataRepository {
  /** The AAGUID is in lower case. */
  findByAaguid(aaguid: string): Promise<MetadataEntry | null>;
  /** For U2F keys: the SHA-1 of the attestation certificate's public key, in lower-case hex. */
  findByKeyIdentifier(identifier: string): Promise<MetadataEntry | null>;
}
