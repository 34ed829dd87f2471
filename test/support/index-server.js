import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { unzipSync } from 'fflate';
import { onTestFinished } from 'vitest';
import { buildWheels } from './wheels.js';

const metadataIn = (wheel) =>
  Buffer.from(Object.values(unzipSync(wheel, { filter: ({ name }) => name.endsWith('/METADATA') }))[0]);

/**
 * A PEP 691 index on loopback, under `prefix`. It also serves `files`, and wheels under `/files/`.
 * `state.fault` may be set to `hang`, `reset`, `cut`, `{ page }` or a status at any time, and `state.faultAt` to a part of the paths
 * that it strikes. `release` adds or replaces files. `yanked` gives reasons by release, as `uploaded` gives times.
 * `latency` delays every answer by so many milliseconds. `metadataFiles` serves each wheel's metadata beside it.
 */
export async function startIndex(index, options = {}) {
  const { password, prefix = '', uploaded = {}, yanked = {}, files = {}, fault, faultAt = '', tls } = options;
  const { maxAge = 0, fileMaxAge = maxAge, digest = 'sha256', absoluteLinks = false } = options;
  const wheels = buildWheels(index);
  const state = { fault, faultAt, requests: [] };
  const hashOf = (bytes) => (digest === 'none' ? '' : createHash(digest).update(bytes).digest('hex'));
  function release(more) {
    const added = buildWheels(more);
    const kept = wheels.filter(({ file }) => !added.some((each) => each.file === file));
    wheels.splice(0, wheels.length, ...kept, ...added);
  }
  const authorization = password && `Basic ${Buffer.from(`user:${password}`).toString('base64')}`;

  const hasMetadataFile = (file) => Boolean(options.metadataFiles) && file.endsWith('.whl');

  function answer(path) {
    const described = wheels.find(({ file }) => hasMetadataFile(file) && path === `/files/${file}.metadata`);
    if (described) return { type: 'application/octet-stream', body: metadataIn(described.bytes) };
    const wheel = wheels.find(({ file }) => path === `/files/${file}`);
    if (wheel || files[path])
      return { type: 'application/octet-stream', body: wheel?.bytes ?? Buffer.from(files[path]) };
    const releases = wheels.filter(({ name }) => path === `/simple/${name}/`);
    if (releases.length === 0) return undefined;
    const listed = releases.map(({ name, version, file, bytes }) => ({
      filename: file,
      url: `${absoluteLinks ? origin + prefix : '../..'}/files/${file}`,
      hashes: digest === 'none' ? {} : { [digest]: hashOf(bytes) },
      yanked: yanked[`${name} ${version}`] ?? false,
      size: bytes.length,
      ...(hasMetadataFile(file) && { 'core-metadata': true }),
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
    const fault = request.url.includes(state.faultAt) && state.fault;
    if (fault === 'hang') return;
    if (fault === 'reset') return request.socket.destroy();
    if (fault?.page !== undefined) return response.writeHead(200, { 'content-type': 'text/html' }).end(fault.page);
    if (fault && fault !== 'cut') return response.writeHead(fault).end();
    if (password && request.headers.authorization !== authorization)
      return response.writeHead(401, { 'www-authenticate': 'Basic' }).end();
    const found = request.url.startsWith(prefix) && answer(request.url.slice(prefix.length));
    if (!found) return response.writeHead(404).end();
    const headers = {
      'content-type': found.type,
      'content-length': found.body.length,
      'cache-control': options.noStore ? 'no-store' : `max-age=${request.url.endsWith('/') ? maxAge : fileMaxAge}`,
      etag: `"${hashOf(found.body)}"`,
    };
    response.writeHead(200, headers);
    if (fault !== 'cut' || request.method === 'HEAD') return response.end(found.body);
    response.write(found.body.subarray(0, 40), () => request.socket.end());
  }

  const delayed = (request, response) => setTimeout(handle, options.latency, request, response);
  const listener = options.latency ? delayed : handle;
  const server = tls ? createSecureServer(tls, listener) : createServer(listener);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const close = () => server.close().closeAllConnections();
  const host = `127.0.0.1:${server.address().port}`;
  const origin = `http${tls ? 's' : ''}://${host}`;
  return { state, host, origin, url: `${origin}${prefix}/simple`, wheels, release, close };
}

/** An index that lasts as long as the test. */
export async function serveIndex(index, options) {
  const served = await startIndex(index, options);
  onTestFinished(served.close);
  return served;
}

/** The environment that makes `url` the only source of packages. */
export const onlyIndex = (url) => ({ PIP_NO_INDEX: undefined, PIP_FIND_LINKS: undefined, PIP_INDEX_URL: url });
