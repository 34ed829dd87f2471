// The library's entry point also loads its specifier code, which is unused here and slows start-up.
declare module '@renovatebot/pep440/lib/operator.js' {
  const operator: Pick<typeof import('@renovatebot/pep440'), 'compare'>;
  export default operator;
}
declare module '@renovatebot/pep440/lib/version.js' {
  const version: Pick<typeof import('@renovatebot/pep440'), 'parse'>;
  export default version;
}
