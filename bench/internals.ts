// The built package's back end, for forcing kernels.
export const { backend, choice } =
  require('../dist/internals') as typeof import('../lib/backend/node');
