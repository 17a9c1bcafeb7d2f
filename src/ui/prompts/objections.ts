import { useLayoutEffect } from 'preact/hooks';

/** Tells the prompt why a control must not be sent as it stands, or with `undefined` that it may be. */
export type ObjectionHandler = (problem: string | undefined) => void;

/**
 * For a control that shows something else than its draft would send, such as a file that failed to upload.
 * While there is a problem, "Next" shows it and stays at the prompt.
 */
export function useObjection({ onObjection }: { onObjection: ObjectionHandler }, problem: string | undefined): void {
  useLayoutEffect(() => {
    if (problem === undefined) return undefined;

    onObjection(problem);
    return () => onObjection(undefined);
  }, [problem]);
}
