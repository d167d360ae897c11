using Chainbound.Model;

namespace Chainbound.Tuning;

/// <summary>A value for a lever, and the cost of the contention that it would take away.</summary>
internal readonly record struct Choice(long Value, double Gain);

/// <summary>Some settings that change together. Offsets are no lever: they follow from the bounds.</summary>
internal abstract class Lever
{
    /// <summary>Whether <see cref="Choices"/> can be asked once other levers have left the contention's own system.</summary>
    public virtual bool IsIndependent => true;

    public abstract long ValueIn(SystemModel system);

    public abstract SystemModel Set(SystemModel system, long value);

    /// <summary>Other values that it could have. Among those of equal gain, the plainer ones come first.</summary>
    public abstract List<Choice> Choices(Contention contention, SystemModel system);

    /// <summary>Any value that it could have, or null if there is no other.</summary>
    public abstract long? Draw(Contention contention, Random random);
}
