namespace HierEdge.Forecasting.Models.Global;

/// <summary>Makes one-hot inputs for the branches with the most examples. A branch with only a few examples would be overfitted.</summary>
internal sealed class BranchCodes<T>(IEnumerable<T> branchOfEachExample)
    where T : notnull
{
    private const int MaxBranches = 16;
    private const int MinExamples = 50;

    private readonly T[] coded =
    [
        .. branchOfEachExample.CountBy(branch => branch).Where(branch => branch.Value >= MinExamples)
            .OrderByDescending(branch => branch.Value).Take(MaxBranches).Select(branch => branch.Key),
    ];

    public void AddTo(List<float> inputs, T branch)
    {
        foreach (var other in coded)
            inputs.Add(other.Equals(branch) ? 1 : 0);
    }
}
