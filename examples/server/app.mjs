// POST /solve answers with the certified solution of a real Toeplitz system. The body is JSON, { column, row?, b }, or
// the same three vectors as bytes; x then comes back as bytes too, with the certificate in the headers.
import Fastify from 'fastify';
import { poolStatus, StructSolveError, toeplitz } from 'structsolve';
import { BINARY, bytesOf, readSystem } from './doubles.mjs';

/** Any other code means that the request was well formed but has no answer that can be certified. */
const STATUS_OF_CODE = {
  ERR_INVALID_ARGUMENT: 400,
  ERR_SHAPE: 400,
  ERR_NOT_FINITE: 400,
  ERR_TOO_LARGE: 413,
  ERR_NO_BINARY: 500,
};
const UNPROCESSABLE = 422;
/** Up to this size a solve costs less than the hop to a thread, and even the last resort takes about a millisecond. */
const MAX_INLINE_SIZE = 128;

const numbers = { type: 'array' };
const system = {
  type: 'object',
  required: ['column', 'b'],
  properties: { column: numbers, row: numbers, b: numbers },
  // A misspelt `row` must not give the solution of the symmetric system.
  additionalProperties: false,
};
const schema = { body: { content: { 'application/json': { schema: system } } } };

/** @type {(body: Buffer | Record<string, unknown[]> | undefined) => Record<string, ArrayLike<number>>} */
function systemOf(body) {
  if (Buffer.isBuffer(body)) {
    const vectors = readSystem(body);
    if (vectors) return vectors;
    throw new StructSolveError('ERR_SHAPE', `the body must be 3n doubles, but has ${body.length} bytes`);
  }
  if (body === undefined) throw new StructSolveError('ERR_INVALID_ARGUMENT', 'the request has no body');
  const complex = ['column', 'row', 'b'].find((name) => body[name]?.some((entry) => typeof entry === 'object'));
  if (!complex) return body;
  throw new StructSolveError('ERR_INVALID_ARGUMENT', `${complex} must hold numbers: this service solves real systems`);
}

/** @type {(reply: import('fastify').FastifyReply, solution: import('structsolve').Solution<'real'>) => void} */
function answer(reply, { x, backwardError, method, singular, inaccurate }) {
  if (!Buffer.isBuffer(reply.request.body))
    return void reply.send({ x: Array.from(x), backwardError, method, singular, inaccurate });
  if (singular) reply.header('singular', 'true');
  if (inaccurate) reply.header('inaccurate', 'true');
  reply.header('backward-error', backwardError).header('method', method).send(bytesOf(x));
}

/**
 * @param {object} [limits]
 * @param {number} [limits.bodyLimit] In bytes. JSON is parsed on the event loop, so this also bounds its pauses.
 * @param {number} [limits.maxPending] Solves that may run or wait at once. Further requests get 503.
 * @param {number} [limits.maxMemory] In bytes, for each solve.
 * @returns {import('fastify').FastifyInstance}
 */
export function createApp({ bodyLimit = 2 ** 20, maxPending = 64, maxMemory = 2 ** 28 } = {}) {
  const app = Fastify({ bodyLimit, ajv: { customOptions: { coerceTypes: false, removeAdditional: false } } });
  const counts = { pending: 0, solved: 0, aborted: 0 };

  /** @type {(matrix: import('structsolve').StructuredMatrix, b: ArrayLike<number>, reply: import('fastify').FastifyReply) => Promise<void>} */
  async function solveOnPool(matrix, b, reply) {
    const disconnected = new AbortController();
    const abort = () => disconnected.abort();
    reply.raw.once('close', abort);
    counts.pending++;
    try {
      answer(reply, await matrix.solveAsync(b, { signal: disconnected.signal, maxMemory }));
      counts.solved++;
    } catch (error) {
      if (!disconnected.signal.aborted) return void reply.send(error);
      counts.aborted++;
      reply.hijack();
    } finally {
      counts.pending--;
      reply.raw.off('close', abort);
    }
  }

  app.removeContentTypeParser('text/plain');
  app.addContentTypeParser(BINARY, { parseAs: 'buffer' }, (_request, body, done) => done(null, body));

  app.setErrorHandler((error, _request, reply) => {
    if (!(error instanceof StructSolveError)) throw error;
    reply.code(STATUS_OF_CODE[error.code] ?? UNPROCESSABLE).send({ code: error.code, message: error.message });
  });

  app.get('/status', () => ({ ...counts, pool: poolStatus() }));

  app.post('/solve', { schema }, ({ body }, reply) => {
    if (counts.pending >= maxPending) {
      reply.code(503).header('retry-after', 1).send({ code: 'ERR_BUSY', message: 'The queue is full.' });
      return;
    }
    const { column, row, b } = systemOf(body);
    const matrix = toeplitz({ column, row });
    if (matrix.rows > MAX_INLINE_SIZE) return void solveOnPool(matrix, b, reply);
    answer(reply, matrix.solve(b, { maxMemory }));
    counts.solved++;
  });

  return app;
}
