using Chainbound.Model;

namespace Chainbound.Tests.Profiles;

public sealed class AscendingTests
{
    [Fact]
    public void The_search_agrees_with_counting_at_every_length_and_limit() => Assert.All(Enumerable.Range(0, 40), length =>
    {
        int[] values = [.. Enumerable.Range(0, length).Select(index => index * index / 30)];
        Assert.All(Enumerable.Range(-1, 60), limit => Assert.Equal(values.Count(value => value < limit), Ascending.CountBelow(values, limit)));
    });
}
