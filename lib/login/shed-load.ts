// Rejects a login before its body is read.
import { queue } from '../backend';
import { noteShed } from '../backend/shedding';
import { clientOfRequest, type HttpRequest } from './connection';
import { publishShed } from './events';

interface NodeResponse {
  writeHead(status: number, headers: Record<string, string>): { end(): unknown };
}

interface FastifyReply {
  code(status: number): { headers(headers: Record<string, string>): { send(): unknown } };
}

/**
 * Middleware that answers 503 with `Retry-After` if the queue would reject this client's login. Put it
 * first, before the body parser and the session. It also serves as Fastify's `onRequest` hook.
 * @example app.post('/login', shedLoad(), express.urlencoded(), logIn);
 */
export function shedLoad(): (request: object, response: object, next: () => void) => void {
  return (request, response, next) => {
    const rejection = queue.rejectionFor(clientOfRequest(request as HttpRequest));
    if (rejection === undefined) {
      next();
      return;
    }
    noteShed(rejection);
    publishShed();
    const { headers = {} } = rejection;
    if ('writeHead' in response)
      (response as NodeResponse).writeHead(503, { ...headers, 'Content-Length': '0' }).end();
    else (response as FastifyReply).code(503).headers(headers).send();
  };
}
