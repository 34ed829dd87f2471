export const report = (...dependencies) =>
  JSON.stringify({ dependencies: dependencies.map(([name, version, ...vulns]) => ({ name, version, vulns })) });
export const advisory = (id, ...fix_versions) => ({ id, fix_versions, aliases: [`CVE-${id}`] });
