using System.CommandLine;

namespace HierEdge.Agent.Commands.Help;

/// <summary>A command with what its help page needs: a group for each option, and examples.</summary>
internal sealed class Verb(string name, string description) : Command(name, description)
{
    private readonly Dictionary<Option, OptionGroup> groups = [];

    public IReadOnlyList<string> Examples { get; private set; } = [];

    public void Add(OptionGroup group, params Option[] options)
    {
        foreach (var option in options)
        {
            Options.Add(option);
            groups.Add(option, group);
        }
    }

    public OptionGroup GroupOf(Option option) => groups.GetValueOrDefault(option, OptionGroup.Other);

    public Verb WithExamples(params string[] commandLines)
    {
        Examples = commandLines;
        return this;
    }
}
