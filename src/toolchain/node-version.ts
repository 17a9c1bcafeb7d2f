// Imported first by the code that loads Cuecard, which needs `process.getBuiltinModule` for all else.

if (!process.getBuiltinModule) {
  console.error(`Cuecard needs Node 20.19+, or 22.3 and newer. This is Node ${process.versions.node}.`);
  process.exit(1);
}
