/** Someone who starts a run or answers a prompt. */
export interface Actor {
  /** `os` is an account on the machine, `token` the holder of a token, `link` a user of the sign-in link. */
  type: string;
  id: string;
  name: string;
  /** What they may do through the server. The role `admin` may do everything but approve its own runs. */
  roles?: readonly string[];
  /** For a token that acts for an account: that account's id. */
  owner?: string;
}
