using System.Globalization;
using System.Text;

namespace HierEdge.Forecasting.Hierarchies;

/// <summary>The names of nodes: slash paths such as <c>floor2/hvac</c>.</summary>
public static class NodePath
{
    /// <summary>The root of every hierarchy.</summary>
    public const string Root = "total";

    /// <summary>The leaf that holds what a meter measures beyond its submeters.</summary>
    public const string Other = "other";

    private const int MaxLength = 500;

    /// <summary>
    /// Whether every part of the path is made of letters of any script, digits, '_', '-' and '.'. No part may be "." or "..", which a URL
    /// would resolve, and the path may have at most 500 characters.
    /// </summary>
    public static bool IsValid(string path) => path is { Length: <= MaxLength }
        && path.Split('/').All(part => part is not ("" or "." or "..") && part.EnumerateRunes().All(IsAllowed));

    /// <summary>Makes a valid path of any header: <c>Floor 2 / HVAC (kWh)</c> gives <c>Floor_2/HVAC_kWh</c>.</summary>
    public static string Normalize(string header)
    {
        ArgumentNullException.ThrowIfNull(header);
        var parts = header[..Math.Min(header.Length, MaxLength)].Split('/').Select(NormalizePart);
        var path = string.Join('/', parts.Where(part => part is not ("" or "." or "..")));
        return path.Length > 0 ? path : "meter";
    }

    private static string NormalizePart(string part)
    {
        var result = new StringBuilder(part.Length);
        var followsBreak = false;
        foreach (var rune in part.EnumerateRunes())
        {
            if (IsAllowed(rune))
                result.Append(followsBreak && result.Length > 0 ? "_" : "").Append(rune.ToString());
            followsBreak = !IsAllowed(rune);
        }
        return result.ToString();
    }

    // Devanagari, Thai and decomposed Latin write their vowels and accents as combining marks.
    private static bool IsAllowed(Rune rune) =>
        Rune.IsLetterOrDigit(rune)
        || rune.Value is '_' or '-' or '.'
        || Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;
}
