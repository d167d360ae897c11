using Chainbound.Binaries.Data;
using Chainbound.Flow.Values;

namespace Chainbound.Tests.Flow;

public sealed class LiveLocalTests
{
    private readonly Random random = new(1);
    private readonly DataType type = new OpaqueType(4, isComplete: true);

    [Fact]
    public void A_union_has_the_locals_of_both_lists_and_stays_as_it_is_when_made_again()
    {
        for (int trial = 0; trial < 2000; trial++)
        {
            LiveLocal? tail = Grown(null);
            (LiveLocal? first, LiveLocal? second) = (Grown(tail), Grown(random.Next(3) == 0 ? null : tail));

            LiveLocal? union = LiveLocal.Union(first, second);

            Assert.Equal(Tops(first).Union(Tops(second)).Order(), Tops(union).Distinct().Order());
            Assert.Same(union, LiveLocal.Union(union, second));
        }
    }

    private static IEnumerable<ulong> Tops(LiveLocal? list) => LiveLocal.All(list).Select(local => local.Top);

    private LiveLocal? Grown(LiveLocal? list) =>
        Enumerable.Range(0, random.Next(4)).Aggregate(list, (next, _) => new LiveLocal(type, (ulong)random.Next(8), null, 0, next));
}
