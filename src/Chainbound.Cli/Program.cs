using System.CommandLine;

return new RootCommand("Safe end-to-end latency bounds for cause-effect chains on cores that share a cache.").Parse(args).Invoke();
