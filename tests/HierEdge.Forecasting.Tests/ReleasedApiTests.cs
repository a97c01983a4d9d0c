using System.Reflection;

namespace HierEdge.Forecasting.Tests;

/// <summary>A program that was written against a released library must still compile and run.</summary>
public class ReleasedApiTests
{
    private const BindingFlags OwnPublicMembers =
        BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    [Fact]
    public void Every_released_member_is_still_there()
    {
        var released = Directory.GetFiles(Needs.Shared("released"), "library.txt", SearchOption.AllDirectories)
            .SelectMany(File.ReadLines)
            .Where(line => line.Length > 0)
            .ToList();
        var present = typeof(Forecaster).Assembly.ExportedTypes.SelectMany(type => type.GetMembers(OwnPublicMembers)).Select(Describe);

        Assert.NotEmpty(released);
        Assert.Empty(released.Except(present));
    }

    /// <summary>The line for a member has its type, its signature, and the names of its parameters, which callers may use.</summary>
    private static string Describe(MemberInfo member)
    {
        var signature = $"{member.DeclaringType?.FullName}: {member}";
        return member is MethodBase method && method.GetParameters() is [_, ..] parameters
            ? $"{signature} {string.Join(',', parameters.Select(parameter => parameter.Name))}"
            : signature;
    }
}
