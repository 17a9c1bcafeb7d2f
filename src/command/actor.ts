/** Someone who starts a run or answers a prompt. */
export interface Actor {
  /**
   * `user` is an account, `oidc` a provider's user, `host` one from `web.authenticate`, `token` the holder of a bearer
   * token, `link` a user of the sign-in link, `schedule` a schedule, and `os` an account on the machine.
   */
  type: string;
  id: string;
  name: string;
  /** What they may do through the server. The role `admin` may do everything but approve its own runs. */
  roles?: readonly string[];
  /** For a token that acts for an account: that account's id. */
  owner?: string;
}
