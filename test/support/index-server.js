import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { onTestFinished } from 'vitest';
import { buildWheels } from './wheels.js';

/**
 * A PEP 691 index on loopback, under `prefix`. It also serves `files`, and wheels under `/files/`.
 * `state.fault` may be set to `hang`, `reset` or a status at any time.
 */
export async function serveIndex(index, { password, prefix = '', uploaded = {}, files = {}, fault, tls } = {}) {
  const wheels = buildWheels(index);
  const state = { fault, requests: [] };
  const authorization = password && `Basic ${Buffer.from(`user:${password}`).toString('base64')}`;

  function answer(path) {
    const wheel = wheels.find(({ file }) => path === `/files/${file}`);
    if (wheel || files[path])
      return { type: 'application/octet-stream', body: wheel?.bytes ?? Buffer.from(files[path]) };
    const releases = wheels.filter(({ name }) => path === `/simple/${name}/`);
    if (releases.length === 0) return undefined;
    const listed = releases.map(({ name, version, file, sha256, bytes }) => ({
      filename: file,
      url: `../../files/${file}`,
      hashes: { sha256 },
      size: bytes.length,
      'upload-time': uploaded[`${name} ${version}`] ?? '2020-01-01T00:00:00Z',
    }));
    const page = {
      meta: { 'api-version': '1.1' },
      name: releases[0].name,
      versions: releases.map(({ version }) => version),
      files: listed,
    };
    return { type: 'application/vnd.pypi.simple.v1+json', body: Buffer.from(JSON.stringify(page)) };
  }

  function handle(request, response) {
    state.requests.push(request.url);
    if (state.fault === 'hang') return;
    if (state.fault === 'reset') return request.socket.destroy();
    if (state.fault) return response.writeHead(state.fault).end();
    if (password && request.headers.authorization !== authorization)
      return response.writeHead(401, { 'www-authenticate': 'Basic' }).end();
    const found = request.url.startsWith(prefix) && answer(request.url.slice(prefix.length));
    if (!found) return response.writeHead(404).end();
    const headers = {
      'content-type': found.type,
      'content-length': found.body.length,
      'cache-control': 'max-age=0',
      etag: `"${found.body.length}"`,
    };
    response.writeHead(200, headers).end(found.body);
  }

  const server = tls ? createSecureServer(tls, handle) : createServer(handle);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  const origin = `http${tls ? 's' : ''}://${host}`;
  return { state, host, origin, url: `${origin}${prefix}/simple`, wheels };
}

/** The environment that makes `url` the only source of packages. */
export const onlyIndex = (url) => ({ PIP_NO_INDEX: undefined, PIP_FIND_LINKS: undefined, PIP_INDEX_URL: url });
