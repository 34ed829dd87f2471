// @ts-check
// Preloaded into reqs to tell its own cost from its resolver's.
process.on('exit', () => {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const usage = { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
  require('node:fs').writeFileSync('own-usage.json', JSON.stringify(usage));
});
