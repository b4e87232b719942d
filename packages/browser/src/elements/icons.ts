const PATHS = {
  passkey: 'M7 8.5a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7M10.5 12H21v3.5M17 12v2.5',
  synced: 'M7 18.5a4.2 4.2 0 0 1-.7-8.34A6 6 0 0 1 17.9 9.6a4.47 4.47 0 0 1-.6 8.9z',
  device: 'M6 5.5h12a1.5 1.5 0 0 1 1.5 1.5v8.5h-15V7A1.5 1.5 0 0 1 6 5.5M2.5 18.5h19',
  key: 'M8 8.5h8V19a2 2 0 0 1-2 2h-4a2 2 0 0 1-2-2zM9.5 8.5V3h5v5.5M12 13a1.7 1.7 0 1 0 0 3.4 1.7 1.7 0 0 0 0-3.4',
};

const SVG = 'http://www.w3.org/2000/svg';

/** A drawing in the colour of the text. It only repeats what the text beside it says. */
export function icon(name: keyof typeof PATHS): SVGElement {
  const [svg, path] = [document.createElementNS(SVG, 'svg'), document.createElementNS(SVG, 'path')];
  svg.setAttribute('class', `webauthn-icon webauthn-icon-${name}`);
  svg.setAttribute('viewBox', '0 0 24 24');
  svg.setAttribute('aria-hidden', 'true');
  path.setAttribute('d', PATHS[name]);
  svg.append(path);
  return svg;
}
