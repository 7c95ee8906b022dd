// The back end in use. The web builds have ./web in place of ./node.
import { platform } from './node';

export const { backend, queue, channel, nodeCrypto, fillRandom, warn } = platform;
