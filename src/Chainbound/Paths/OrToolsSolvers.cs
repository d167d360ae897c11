using System.Globalization;
using Google.OrTools.Sat;
using Linear = Google.OrTools.LinearSolver;

namespace Chainbound.Paths;

/// <summary>What a solver claims of a relaxation. Nothing here is trusted.</summary>
internal sealed record Relaxation(bool IsInfeasible, double[] Values, double[] Multipliers);

/// <summary>
/// The only place that touches OR-Tools, whose native libraries are loaded on the first call. Limits count work and not
/// seconds, so that a result is the same on every machine.
/// </summary>
internal static class OrToolsSolvers
{
    private const double RelaxationWork = 20;
    private const double SearchWork = 0.05;

    /// <summary>Solves a program without its demand for whole numbers, with GLOP. Returns null if that fails or takes too long.</summary>
    public static Relaxation? Relax(IntegerProgram program, CancellationToken cancellation)
    {
        using var solver = new Linear.Solver("ipet", Linear.Solver.OptimizationProblemType.GLOP_LINEAR_PROGRAMMING);
        solver.SetSolverSpecificParametersAsString(string.Create(CultureInfo.InvariantCulture, $"max_deterministic_time: {RelaxationWork} change_status_to_imprecise: false"));
        Linear.Objective objective = solver.Objective();
        objective.SetMaximization();
        List<Linear.Variable> variables = program.Variables.ConvertAll(variable =>
        {
            Linear.Variable made = solver.MakeNumVar(variable.Least, variable.Most, "");
            objective.SetCoefficient(made, variable.Weight);
            return made;
        });
        List<Linear.Constraint> constraints = program.Constraints.ConvertAll(constraint =>
        {
            Linear.Constraint made = solver.MakeConstraint(constraint.IsEquation ? constraint.Limit : double.NegativeInfinity, constraint.Limit);
            Array.ForEach(constraint.Terms, term => made.SetCoefficient(variables[term.Variable], term.Factor));
            return made;
        });

        Linear.Solver.ResultStatus status;
        using (cancellation.Register(() => solver.InterruptSolve()))
        {
            status = solver.Solve();
        }

        cancellation.ThrowIfCancellationRequested();
        return status switch
        {
            Linear.Solver.ResultStatus.OPTIMAL => new Relaxation(false, [.. variables.Select(variable => variable.SolutionValue())], [.. constraints.Select(row => row.DualValue())]),
            Linear.Solver.ResultStatus.INFEASIBLE => new Relaxation(true, [], []),
            _ => null,
        };
    }

    /// <summary>Searches for the optimum with CP-SAT, which reasons in integers throughout. Values are null if it found none.</summary>
    public static (long[]? Values, bool IsComplete) Search(IntegerProgram program)
    {
        var model = new CpModel();
        List<IntVar> variables = program.Variables.ConvertAll(variable => model.NewIntVar(variable.Least, variable.Most, ""));
        foreach (Constraint constraint in program.Constraints)
        {
            var sum = LinearExpr.WeightedSum(constraint.Terms.Select(term => variables[term.Variable]), constraint.Terms.Select(term => term.Factor));
            model.AddLinearConstraint(sum, constraint.IsEquation ? constraint.Limit : long.MinValue, constraint.Limit);
        }

        model.Maximize(LinearExpr.WeightedSum(variables, program.Variables.Select(variable => variable.Weight)));
        using var solver = new CpSolver
        {
            StringParameters = string.Create(CultureInfo.InvariantCulture, $"num_workers: 1 catch_sigint_signal: false linearization_level: 2 max_deterministic_time: {SearchWork}"),
        };
        CpSolverStatus status = solver.Solve(model);
        return (status is CpSolverStatus.Optimal or CpSolverStatus.Feasible ? [.. variables.Select(solver.Value)] : null, status is CpSolverStatus.Optimal or CpSolverStatus.Infeasible);
    }
}
