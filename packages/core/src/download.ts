/** Bounds on one download. */
export interface DownloadLimits {
  /** For the whole body, in milliseconds. */
  timeout: number;
  maxBytes: number;
  signal?: AbortSignal;
  /** Default: `follow`. */
  redirect?: 'follow' | 'error';
}

/** Fetches a URL that came from configuration, or from a certificate that is already trusted. */
export async function download(url: string, limits: DownloadLimits): Promise<Buffer> {
  if (!/^https?:/i.test(url)) throw new Error('Only http and https addresses are fetched.');
  const deadline = AbortSignal.timeout(limits.timeout);
  const signal = limits.signal ? AbortSignal.any([deadline, limits.signal]) : deadline;
  const response = await fetch(url, { signal, redirect: limits.redirect });
  const reader = response.body?.getReader();
  try {
    if (!response.ok) throw new Error(`The server answered ${response.status}.`);
    const chunks: Uint8Array[] = [];
    let size = 0;
    for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
      size += part.value.length;
      if (size > limits.maxBytes) throw new Error(`It has more than ${limits.maxBytes} bytes.`);
      chunks.push(part.value);
    }
    return Buffer.concat(chunks);
  } finally {
    await reader?.cancel().catch(() => undefined);
  }
}
