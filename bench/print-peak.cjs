// Prints the peak memory of this process in megabytes, when it ends.

const fs = require('node:fs');

process.on('exit', () => {
  // On Linux, maxRSS starts from the peak of the parent process.
  const own = process.platform === 'linux' && /VmHWM:\s*(\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1];
  fs.writeSync(1, String((own || process.resourceUsage().maxRSS) / 1024));
});
