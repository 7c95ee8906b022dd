// Digests of values that are set into fixed text. See native/core/frames/frames.h.
import type { FramesRequest } from '../backend/requests';
import type { DigestName } from './digests';

export const ENCODINGS = ['raw', 'hex', 'upper', 'base64'] as const;
export type Encoding = (typeof ENCODINGS)[number];

const MODES = ['digest', 'message', 'key', 'unpadded'] as const;
const NOTHING = Buffer.alloc(0);
export const MAX_FRAME_PART = 0xffff;

export interface Frame {
  /** Whether the framed value is hashed, or is the message or the key of an HMAC. */
  mode: (typeof MODES)[number];
  head?: Uint8Array;
  tail?: Uint8Array;
  /** The HMAC's other input. */
  other?: Uint8Array;
}

export function packFrames(frames: readonly Frame[]): Buffer {
  return Buffer.concat(
    frames.flatMap(({ mode, head = NOTHING, tail = NOTHING, other = NOTHING }) => [
      Uint8Array.of(MODES.indexOf(mode)),
      ...[head, tail, other].flatMap((part) => [
        Uint8Array.of(part.length & 255, part.length >> 8),
        part,
      ]),
    ]),
  );
}

export interface Framing {
  values: Uint8Array;
  /** Default: there is one value. */
  width?: number;
  encoding?: Encoding;
  /** From packFrames(). */
  frames: Uint8Array;
  rounds?: number;
  goal?: Uint8Array;
}

export function framesRequest(digest: DigestName, framing: Framing): FramesRequest {
  const { values, width = values.length, encoding = 'raw', frames, rounds = 1 } = framing;
  const goal = framing.goal ?? NOTHING;
  return {
    kind: 'frames',
    digest,
    values,
    width,
    encoding: ENCODINGS.indexOf(encoding),
    frames,
    rounds,
    goal,
  };
}
