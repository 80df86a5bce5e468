// Ties compiled code to its source map.

/** `source` is the URL of the source file, which may be relative to the map. */
export function mapText(map: object, source: string, file?: string): string {
  return JSON.stringify({ ...map, file, sourceRoot: undefined, sources: [source] });
}

export function withMapUrl(code: string, url: string): string {
  return `${code.trimEnd()}\n//# sourceMappingURL=${url}\n`;
}

export function withInlineMap(code: string, map: object, source: string): string {
  return withMapUrl(code, `data:application/json;base64,${Buffer.from(mapText(map, source)).toString('base64')}`);
}
