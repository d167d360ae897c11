namespace Chainbound.Isa.Arm;

/// <summary>Which registers effects read and write.</summary>
internal static class DataFlow
{
    public static RegisterSet MaskOf(Operand operand) => operand.IsConstant ? default : operand.Register.Mask;

    public static RegisterSet MaskOf(Condition? condition) => condition is null ? default : MaskOf(condition.Left) | MaskOf(condition.Right);

    public static RegisterSet SourcesOf(Effect effect) => effect switch
    {
        Compute compute => MaskOf(compute.Left) | MaskOf(compute.Right),
        Select select => MaskOf(select.Condition) | MaskOf(select.IfTrue) | MaskOf(select.IfFalse),
        Load load => MaskOf(load.Base),
        Store store => MaskOf(store.Base) | MaskOf(store.Value),
        Apply apply => MaskOf(apply.First) | MaskOf(apply.Second) | MaskOf(apply.Third) | MaskOf(apply.Mode),
        _ => default,
    };

    public static Register? TargetOf(Effect effect) => effect switch
    {
        Compute compute => compute.Target,
        Select select => select.Target,
        Load load => load.Target,
        Unknown unknown => unknown.Target,
        Apply apply => apply.Target,
        _ => null,
    };

    public static Effect WithTarget(Effect effect, Register target) => effect switch
    {
        Compute compute => compute with { Target = target },
        Select select => select with { Target = target },
        Load load => load with { Target = target },
        Unknown => new Unknown(target),
        Apply apply => apply with { Target = target },
        _ => throw new ArgumentOutOfRangeException(nameof(effect)),
    };

    /// <summary>The machine registers whose earlier values the effects use, and those whose new values come from memory.</summary>
    public static (RegisterSet Reads, RegisterSet Loads) Summarise(Effect[] effects)
    {
        RegisterSet reads = default, written = default, loads = default;
        foreach (Effect effect in effects)
        {
            RegisterSet sources = SourcesOf(effect);
            RegisterSet target = TargetOf(effect)?.Mask ?? default;
            reads |= sources & ~written;
            written |= target;
            loads = effect is Load || sources.Overlaps(loads) ? loads | target : loads & ~target;
        }

        return (reads, loads & ~ArmRegisters.Temporaries);
    }
}
