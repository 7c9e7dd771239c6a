/** The page's addresses: `#view/argument@node`. */

export function hrefOf(view: string, node: string | undefined): string {
  return `#${view}${node ? `@${encodeURIComponent(node)}` : ""}`;
}

export const entityHref = (type: string, key: string): string => `#entity/${new URLSearchParams({ type, key })}`;

export function parseHash(hash: string): { name: string; argument: string; node: string | undefined } {
  const [, name = "", argument = "", node] = /^#(\w*)\/?([^@]*)(?:@(.+))?$/.exec(hash) ?? [];
  // Unlike `decodeURIComponent`, this doesn't throw for an address that has been cut short.
  return { name, argument, node: node && (new URLSearchParams(`node=${node}`).get("node") as string) };
}
