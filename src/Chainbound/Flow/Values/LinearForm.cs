using System.Runtime.CompilerServices;
using Chainbound.Isa;

namespace Chainbound.Flow.Values;

/// <summary>A constant plus multiples of a few quantities, modulo 2^Width. The stack pointer counts as zero.</summary>
internal struct LinearForm(int width)
{
    private const int Capacity = 8;
    private const int MostExpansions = 16;

    private Terms terms;
    private bool merged;

    public readonly int Width => width;

    public ulong Constant { get; private set; }

    public int Count { get; private set; }

    public readonly (Quantity Quantity, ulong Factor) this[int index] => terms[index];

    /// <summary>
    /// Left + sign x right, with definitions put in as far as that makes terms cancel or combine; null if none do. With
    /// <paramref name="newest"/>, every later quantity that is linear is replaced in any case.
    /// </summary>
    public static LinearForm? Combine(Value left, Value right, long sign, int width, long newest = long.MaxValue)
    {
        var form = new LinearForm(width);
        if (!form.Add(left, 1) || !form.Add(right, unchecked((ulong)sign)))
        {
            return null;
        }

        // A form is large, so it is copied only where it is the best so far.
        LinearForm? best = null;
        if (form.merged || newest != long.MaxValue)
        {
            best = form;
        }

        for (int expansions = 0; expansions < MostExpansions && form.NewestLinear() is >= 0 and int index; expansions++)
        {
            bool forced = form[index].Quantity.Id > newest;
            form.merged = false;
            if ((form.Count == 1 && !forced) || !form.Expand(index))
            {
                break;
            }

            if (form.merged || forced)
            {
                best = form;
            }
        }

        return best;
    }

    public readonly ulong FactorOf(Quantity quantity) => IndexOf(quantity) is >= 0 and int index ? terms[index].Factor : 0;

    public readonly LinearForm Without(Quantity quantity)
    {
        LinearForm rest = this;
        if (IndexOf(quantity) is >= 0 and int index)
        {
            rest.Remove(index);
        }

        return rest;
    }

    /// <summary>Whether all its quantities were there before this one.</summary>
    public readonly bool IsOlderThan(Quantity quantity)
    {
        for (int i = 0; i < Count; i++)
        {
            if (terms[i].Quantity.Id >= quantity.Id)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether it is the other, or the other negated.</summary>
    public readonly bool HasSameZeros(in LinearForm other) =>
        Width == other.Width && Count == other.Count && (IsMultiple(other, 1) || IsMultiple(other, ulong.MaxValue));

    private readonly bool IsMultiple(in LinearForm other, ulong factor)
    {
        ulong mask = Interval.MaskOf(width);
        for (int i = 0; i < Count; i++)
        {
            if (terms[i].Factor != (unchecked(other.FactorOf(terms[i].Quantity) * factor) & mask))
            {
                return false;
            }
        }

        return Constant == (unchecked(other.Constant * factor) & mask);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int IndexOf(Quantity quantity)
    {
        int index = Count - 1;
        while (index >= 0 && terms[index].Quantity != quantity)
        {
            index--;
        }

        return index;
    }

    private bool Add(Value value, ulong factor)
    {
        ulong mask = Interval.MaskOf(width);
        Constant = unchecked(Constant + (value.Offset * factor)) & mask;
        if (value.Base is not { } quantity)
        {
            return true;
        }

        // A narrower sum wraps where this form does not.
        if (quantity.Width < width && value.Offset != 0)
        {
            return false;
        }

        if (quantity.Range.IsSingle)
        {
            Constant = unchecked(Constant + (quantity.Range.Low * factor)) & mask;
            return true;
        }

        if (IndexOf(quantity) is >= 0 and int index)
        {
            merged = true;
            factor = unchecked(factor + terms[index].Factor);
            Remove(index);
        }

        if ((factor & mask) != 0)
        {
            if (Count == Capacity)
            {
                return false;
            }

            terms[Count++] = (quantity, factor & mask);
        }

        return true;
    }

    private void Remove(int index) => terms[index] = terms[--Count];

    private readonly int NewestLinear()
    {
        int newest = -1;
        for (int i = 0; i < Count; i++)
        {
            if (IsLinear(terms[i].Quantity) && (newest < 0 || terms[i].Quantity.Id > terms[newest].Quantity.Id))
            {
                newest = i;
            }
        }

        return newest;
    }

    /// <summary>Extensions and masks count too, where they leave this form's bits alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly bool IsLinear(Quantity quantity) => quantity.Width >= width && quantity.Operator switch
    {
        Operator.Add or Operator.Subtract => true,
        Operator.Multiply => quantity.Right.IsExact,
        Operator.SignExtend => quantity.Right.Offset >= (ulong)width,
        Operator.And => quantity.Right.IsExact && (~quantity.Right.Offset & Interval.MaskOf(width)) == 0,
        _ => false,
    };

    private bool Expand(int index)
    {
        (Quantity quantity, ulong factor) = terms[index];
        Remove(index);
        return quantity.Operator switch
        {
            Operator.Add => Add(quantity.Left, factor) && Add(quantity.Right, factor),
            Operator.Subtract => Add(quantity.Left, factor) && Add(quantity.Right, unchecked(0 - factor)),
            Operator.Multiply => Add(quantity.Left, unchecked(factor * quantity.Right.Offset)),
            _ => Add(quantity.Left, factor),
        };
    }

    [InlineArray(Capacity)]
    private struct Terms
    {
        private (Quantity Quantity, ulong Factor) first;
    }
}
