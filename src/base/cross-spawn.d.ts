// The package has no types, and the published ones leave `_parse` out.
declare module 'cross-spawn' {
  const crossSpawn: {
    /** What `spawn()` would pass to Node. Throws for a line break, which cmd.exe cannot be given as text. */
    _parse(
      command: string,
      args: string[],
      options: { env: NodeJS.ProcessEnv },
    ): { command: string; args: string[]; options: { windowsVerbatimArguments?: boolean } };
  };

  export default crossSpawn;
}
