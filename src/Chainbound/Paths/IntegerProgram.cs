namespace Chainbound.Paths;

/// <summary>A whole number between two finite bounds, and what each unit of it adds to the objective.</summary>
internal record struct Variable(long Least, long Most, long Weight);

internal readonly record struct Term(int Variable, long Factor);

/// <summary>The sum of the terms, in which no variable comes twice, equals the limit or is at most that.</summary>
internal sealed record Constraint(Term[] Terms, long Limit, bool IsEquation);

/// <summary>A problem of maximising a constant plus a weighted sum. Everything here is exact.</summary>
internal sealed class IntegerProgram
{
    public List<Variable> Variables { get; } = [];

    public List<Constraint> Constraints { get; } = [];

    public long Constant { get; init; }

    /// <summary>The greatest magnitude of a variable's bound, a factor or a limit.</summary>
    public long LargestNumber => Variables.Select(variable => Math.Max(Math.Abs(variable.Least), Math.Abs(variable.Most)))
        .Concat(Constraints.SelectMany(constraint => constraint.Terms.Select(term => term.Factor).Append(constraint.Limit)).Select(Math.Abs))
        .DefaultIfEmpty().Max();

    public int AddVariable(long least, long most, long weight)
    {
        Variables.Add(new Variable(least, most, weight));
        return Variables.Count - 1;
    }

    /// <summary>Adds up the terms of each variable. Returns the constraint's index, or -1 if it says nothing.</summary>
    public int AddConstraint(List<Term> terms, long limit, bool isEquation = false)
    {
        terms.Sort((left, right) => left.Variable.CompareTo(right.Variable));
        var merged = new List<Term>(terms.Count);
        foreach (Term term in terms)
        {
            if (merged.Count > 0 && merged[^1].Variable == term.Variable)
            {
                merged[^1] = term with { Factor = merged[^1].Factor + term.Factor };
            }
            else
            {
                merged.Add(term);
            }
        }

        merged.RemoveAll(term => term.Factor == 0);
        if (merged.Count == 0 && (isEquation ? limit == 0 : limit >= 0))
        {
            return -1;
        }

        Constraints.Add(new Constraint([.. merged], limit, isEquation));
        return Constraints.Count - 1;
    }

    /// <summary>
    /// The program in which any constraint may be broken, and the objective is minus the sum of all breaches. Its optimum
    /// is 0 if this program has a solution, so a bound below 0 proves that it has none.
    /// </summary>
    public IntegerProgram Breaches()
    {
        const long Widest = 1L << 40;
        var breaches = new IntegerProgram();
        breaches.Variables.AddRange(Variables.Select(variable => variable with { Weight = 0 }));
        foreach (Constraint constraint in Constraints)
        {
            Term[] above = [.. constraint.Terms, new(breaches.AddVariable(0, Widest, -1), -1)];
            breaches.Constraints.Add(constraint with { Terms = constraint.IsEquation ? [.. above, new(breaches.AddVariable(0, Widest, -1), 1)] : above });
        }

        return breaches;
    }

    public bool Allows(long[] values)
    {
        for (int index = 0; index < values.Length; index++)
        {
            if (values[index] < Variables[index].Least || values[index] > Variables[index].Most)
            {
                return false;
            }
        }

        foreach (Constraint constraint in Constraints)
        {
            Int128 sum = 0;
            foreach (Term term in constraint.Terms)
            {
                sum += (Int128)term.Factor * values[term.Variable];
            }

            if (constraint.IsEquation ? sum != constraint.Limit : sum > constraint.Limit)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// An upper bound on the objective, by weak duality, from one multiplier for each constraint in units of
    /// 2^-<paramref name="fractionBits"/>. It holds for any multipliers that are not negative on inequalities, so a
    /// solver's rounding errors can make it looser, but never wrong.
    /// </summary>
    public Int128 BoundFrom(Int128[] multipliers, int fractionBits)
    {
        var reduced = new Int128[Variables.Count];
        Int128 bound = 0;
        for (int index = 0; index < Constraints.Count; index++)
        {
            if (multipliers[index] != 0)
            {
                bound += multipliers[index] * Constraints[index].Limit;
                foreach (Term term in Constraints[index].Terms)
                {
                    reduced[term.Variable] += multipliers[index] * term.Factor;
                }
            }
        }

        for (int index = 0; index < reduced.Length; index++)
        {
            Int128 weight = ((Int128)Variables[index].Weight << fractionBits) - reduced[index];
            bound += weight * (weight > 0 ? Variables[index].Most : Variables[index].Least);
        }

        // The objective is a whole number, so a fraction can go.
        return (bound >> fractionBits) + Constant;
    }
}
