// Runs the function body in its argument, and prints the result.
Promise.resolve(new Function('require', process.argv[2])(require)).then((result) => {
  require('node:fs').writeSync(1, String(result));
  process.exit();
});
