/** A change in an authenticator model's standing, as in FIDO Metadata Service 3. */
export interface StatusReport {
  /** Such as `FIDO_CERTIFIED_L1` or `REVOKED`. */
  status: string;
  /** An ISO 8601 date. */
  effectiveDate?: string;
  /** The compromised attestation certificate, in base64. Without it, the whole model is meant. */
  certificate?: string;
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
  statusReports: StatusReport[];
}

/** Knows authenticator models. A look-up gives `null` for an unknown one, and throws if it cannot say. */
export interface MetadataRepository {
  /** The AAGUID is in lower case. */
  findByAaguid(aaguid: string): Promise<MetadataEntry | null>;
  /** For U2F keys: the SHA-1 of the attestation certificate's public key, in lower-case hex. */
  findByKeyIdentifier(identifier: string): Promise<MetadataEntry | null>;
}
