/** Someone who starts a run or answers a prompt. */
export interface Actor {
  /** `os` is an account on the machine, `token` the holder of `CUECARD_TOKEN`, `link` a user of the sign-in link. */
  type: string;
  id: string;
  name: string;
}
