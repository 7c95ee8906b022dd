// The web builds use this wherever the source says Buffer.
import { Buffer as Bundled } from 'buffer/';

export const Buffer = (globalThis as { Buffer?: unknown }).Buffer ?? Bundled;
