const path = process.getBuiltinModule('node:path');

/** Maps bundled files to virtual paths in the folder beside the bundle, where the side files really are. */
export class VirtualPaths {
  /** The bundle itself, with links followed. */
  readonly executable: string;
  readonly root: string;

  constructor(executable: string, filesFolder: string) {
    this.executable = executable;
    this.root = path.join(executable, '..', filesFolder);
  }

  pathOf(key: string): string {
    return path.join(this.root, key);
  }

  keyOf(file: string): string {
    return path.relative(this.root, file).replaceAll(path.sep, '/');
  }

  holds(file: string): boolean {
    return file.startsWith(this.root + path.sep);
  }
}

/** The path of a `file:` URL. Anything else is given back as it is. */
export function withoutScheme(location: string): string {
  return location.startsWith('file:') ? process.getBuiltinModule('node:url').fileURLToPath(location) : location;
}
