import { once } from 'node:events';
import { connect } from 'node:net';

/**
 * Connects to Marionette, the remote control that is built into Firefox. A frame is
 * `<byte length>:<JSON>`, a command `[0, id, name, parameters]`, a reply `[1, id, error, result]`.
 * Resolves to a function that sends a command.
 */
export async function connectToMarionette(port: number) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true });
  const waiting = new Map();
  let [unread, lastId] = [Buffer.alloc(0), 0];

  function receive(message) {
    // The greeting is the one frame that is no list.
    if (!Array.isArray(message)) return;
    const [, id, fault, result] = message;
    const { name, resolve, reject } = waiting.get(id);
    waiting.delete(id);
    if (fault) reject(new Error(`${name}: ${fault.error}: ${fault.message}`));
    else resolve(result && 'value' in result ? result.value : result);
  }

  socket.on('data', (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    for (let colon; (colon = unread.indexOf(':')) > 0;) {
      const end = colon + 1 + Number(unread.toString('ascii', 0, colon));
      if (unread.length < end) return;
      receive(JSON.parse(unread.toString('utf8', colon + 1, end)));
      unread = unread.subarray(end);
    }
  });
  const gone = (name) => new Error(`${name}: Firefox has hung up.`, { cause: socket.errored });
  socket.on('error', () => undefined);
  socket.on('close', () => waiting.forEach(({ name, reject }) => reject(gone(name))));
  await once(socket, 'connect');

  return (name: string, parameters = {}) =>
    new Promise((resolve, reject) => {
      if (!socket.writable) return reject(gone(name));
      waiting.set(++lastId, { name, resolve, reject });
      const json = JSON.stringify([0, lastId, name, parameters]);
      socket.write(`${Buffer.byteLength(json)}:${json}`);
    });
}
