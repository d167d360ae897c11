using Chainbound.Model;

namespace Chainbound.Tuning;

/// <summary>New values for some levers.</summary>
internal sealed record Move(params (Lever Lever, long Value)[] Values)
{
    public bool Equals(Move? other) => other is not null && Values.SequenceEqual(other.Values);

    public override int GetHashCode() => Values.Aggregate(0, HashCode.Combine);

    public SystemModel ApplyTo(SystemModel system) => Values.Aggregate(system, (changed, value) => value.Lever.Set(changed, value.Value));
}

/// <summary>Proposes moves away from one trial.</summary>
internal sealed class Advisor(Contention contention, Lever[] levers, CancellationToken cancellation)
{
    private const int ChoicesPerLever = 3;
    private const int JointPasses = 2;

    /// <summary>The moves that the model of contention expects to gain, the most promising first.</summary>
    public IEnumerable<Move> Informed()
    {
        // A phase costs a user less than a new link, and one that parts two cores leaves nothing for placement to do.
        Lever[][] kinds = [[.. levers.OfType<PhaseLever>()], [.. levers.OfType<PlacementLever>()]];
        IEnumerable<Move> single =
            from lever in levers
            from choice in Gaining(lever, contention.System).Take(ChoicesPerLever).Index()
            orderby choice.Item.Gain / (1 + choice.Index) descending
            select new Move((lever, choice.Item.Value));
        return kinds.Select(Joint).Where(move => move.Values.Length > 0).Concat(single);
    }

    /// <summary>One lever, or now and then two: some gains need both.</summary>
    public Move Random(Random random)
    {
        Lever[] chosen = random.GetItems(levers, random.Next(4) == 0 ? 2 : 1);
        return new Move([.. from lever in chosen.Distinct() let value = lever.Draw(contention, random) where value is not null select (lever, value.Value)]);
    }

    /// <summary>Gives each lever in turn its best value, as far as the model can tell.</summary>
    private Move Joint(Lever[] together)
    {
        SystemModel system = contention.System;
        for (int pass = 0; pass < JointPasses; pass++)
        {
            foreach (Lever lever in together.Where(lever => lever.IsIndependent))
            {
                system = Gaining(lever, system).Select(choice => lever.Set(system, choice.Value)).FirstOrDefault(system);
            }
        }

        return new Move([.. together.Select(lever => (Lever: lever, Value: lever.ValueIn(system)))
            .Where(value => value.Value != value.Lever.ValueIn(contention.System))]);
    }

    private IEnumerable<Choice> Gaining(Lever lever, SystemModel system)
    {
        cancellation.ThrowIfCancellationRequested();
        return lever.Choices(contention, system).Where(choice => choice.Gain > 0).OrderByDescending(choice => choice.Gain).DistinctBy(choice => choice.Gain);
    }
}
