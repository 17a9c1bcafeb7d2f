/** The files that this process has made commands of by reflection. The config names them, and does not import them. */
export const reflectedFiles = new Set<string>();
