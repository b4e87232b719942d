import { markedBytes } from './binary.js';
import { invalid, isAbsent } from './columns.js';
import { asText } from './values.js';

const STATE = /^(?:is_?)?(?:(disabled|revoked|deleted)(?:_?at)?|enabled|active)$/i;
/** False, or the date that MySQL or Go has for none. */
const UNSET = /^(?:0|f|false|n|no|\0|(?:0000-00-00|0001-01-01).*)$/i;

/** A record cannot say that it is disabled, so a row that does is refused. */
export function checkSwitchedOn(row: Record<string, unknown>): void {
  for (const name of Object.keys(row)) {
    const state = STATE.exec(name);
    if (!state) continue;
    const field = { name, value: row[name] };
    if (isAbsent(field)) continue;
    const isSet = !UNSET.test(asText(markedBytes(field.value) ?? field.value) ?? '');
    if (state[1] ? isSet : !isSet) {
      const why = `is ${isSet ? 'set' : 'false'}, and an import would enable the credential`;
      throw invalid(field, `${why}. Leave the row out`);
    }
  }
}
