/** A stop's message names the switch `ignorePrivilege` if that would have let the program go on. */
export function isCuredByIgnoringPrivilege(message: string | undefined): boolean {
  return /\bignore privilege\b/i.test(message ?? "");
}
