using Chainbound.Isa;
using Chainbound.Model;
using Chainbound.Simulation;

namespace Chainbound.Tests.Simulation;

/// <summary>One job as an observer saw it.</summary>
internal sealed record RecordedJob(int Run, Job Job, long Start)
{
    public long End { get; set; }

    public List<(Instruction Instruction, bool Taken, List<Access> Accesses)> Steps { get; } = [];

    public IEnumerable<Access> Accesses => Steps.SelectMany(step => step.Accesses);
}

/// <summary>Keeps all that a simulation shows.</summary>
internal sealed class Recording : ISimulationObserver
{
    private readonly Dictionary<int, RecordedJob> running = [];

    public List<Schedule> Schedules { get; } = [];

    public List<RecordedJob> Jobs { get; } = [];

    public void RunStarted(int run, Schedule schedule) => Schedules.Insert(run, schedule);

    public void JobStarted(Job job, long time) => running.Add(job.Core, new RecordedJob(Schedules.Count - 1, job, time));

    public void Executed(int core, Instruction instruction, bool taken) => running[core].Steps.Add((instruction, taken, []));

    public void Accessed(int core, Access access) => running[core].Steps[^1].Accesses.Add(access);

    public void JobEnded(Job job, long time)
    {
        Assert.True(running.Remove(job.Core, out RecordedJob? ended));
        Assert.Equal(ended.Job, job);
        ended.End = time;
        Jobs.Add(ended);
    }
}
