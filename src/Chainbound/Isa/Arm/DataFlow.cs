namespace Chainbound.Isa.Arm;

/// <summary>Which registers effects read and write.</summary>
internal static class DataFlow
{
    public static UInt128 MaskOf(Operand operand) => operand.IsConstant ? 0 : operand.Register.Mask;

    public static UInt128 MaskOf(Condition? condition) => condition is null ? 0 : MaskOf(condition.Left) | MaskOf(condition.Right);

    public static UInt128 SourcesOf(Effect effect) => effect switch
    {
        Compute compute => MaskOf(compute.Left) | MaskOf(compute.Right),
        Select select => MaskOf(select.Condition) | MaskOf(select.IfTrue) | MaskOf(select.IfFalse),
        Load load => MaskOf(load.Base),
        Store store => MaskOf(store.Base) | MaskOf(store.Value),
        Apply apply => MaskOf(apply.First) | MaskOf(apply.Second) | MaskOf(apply.Third) | MaskOf(apply.Mode),
        _ => 0,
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
    public static (UInt128 Reads, UInt128 Loads) Summarise(Effect[] effects)
    {
        UInt128 reads = 0, written = 0, loads = 0;
        foreach (Effect effect in effects)
        {
            UInt128 sources = SourcesOf(effect);
            UInt128 target = TargetOf(effect)?.Mask ?? 0;
            reads |= sources & ~written;
            written |= target;
            loads = effect is Load || (sources & loads) != 0 ? loads | target : loads & ~target;
        }

        return (reads, loads & ~ArmRegisters.Temporaries);
    }
}
