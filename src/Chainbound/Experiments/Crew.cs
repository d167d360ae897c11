namespace Chainbound.Experiments;

/// <summary>A fixed number of threads, each of which does one piece of work at a time and does it alone.</summary>
internal sealed record Crew(int Threads, CancellationToken Cancellation)
{
    public void ForEach(int count, Action<int> work)
    {
        int next = -1;
        Task[] threads = [.. Enumerable.Range(0, Math.Min(Threads, count)).Select(_ =>
            Task.Factory.StartNew(Work, Cancellation, TaskCreationOptions.None, new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler))];
        Task.WhenAll(threads).GetAwaiter().GetResult();

        // Under an exclusive scheduler the analysis's own parallel loops stay on this thread.
        void Work()
        {
            try
            {
                for (int index; (index = Interlocked.Increment(ref next)) < count;)
                {
                    Cancellation.ThrowIfCancellationRequested();
                    work(index);
                }
            }
            finally
            {
                // After a failure the others start nothing new.
                Interlocked.Exchange(ref next, count);
            }
        }
    }
}
