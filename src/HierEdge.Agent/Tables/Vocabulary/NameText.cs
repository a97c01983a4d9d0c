using System.Text;

namespace HierEdge.Agent.Tables.Vocabulary;

/// <summary>Evens out accents and spaces in names. The binary has no ICU, so <see cref="string.Normalize()"/> would do nothing.</summary>
internal static class NameText
{
    private static readonly (char Mark, string Plain, string Accented)[] Accents =
    [
        ('\u0300', "aeiou", "àèìòù"),
        ('\u0301', "aeiouycnszαεηιουω", "áéíóúýćńśźάέήίόύώ"),
        ('\u0302', "aeiou", "âêîôû"),
        ('\u0303', "ano", "ãñõ"),
        ('\u0306', "agи", "ăğй"),
        ('\u0307', "ez", "ėż"),
        ('\u0308', "aeiouyιυе", "äëïöüÿϊϋё"),
        ('\u030A', "au", "åů"),
        ('\u030B', "ou", "őű"),
        ('\u030C', "cdenrstz", "čďěňřšťž"),
        ('\u0327', "cs", "çş"),
        ('\u0328', "ae", "ąę"),
    ];

    /// <summary>Returns a letter in lower case and without its accent.</summary>
    public static char Fold(char letter)
    {
        letter = char.ToLowerInvariant(letter);
        if (char.IsAscii(letter))
            return letter;
        foreach (var (_, plain, accented) in Accents)
        {
            if (accented.IndexOf(letter) is >= 0 and var index)
                return plain[index];
        }
        return letter;
    }

    /// <summary>Returns a text with single plain spaces, and with accents joined to their letters. macOS writes them apart.</summary>
    public static string Normalize(ReadOnlySpan<char> text)
    {
        var tidy = new StringBuilder(text.Length);
        foreach (var letter in text)
        {
            if (char.IsWhiteSpace(letter) || char.IsControl(letter))
                tidy.Append(tidy is [.., not ' '] ? " " : "");
            else if (letter is >= '\u0300' and <= '\u0328' && tidy.Length > 0 && Join(tidy[^1], letter) is { } joined)
                tidy[^1] = joined;
            else
                tidy.Append(letter);
        }
        return tidy.ToString().TrimEnd();
    }

    private static char? Join(char letter, char accent)
    {
        foreach (var (mark, plain, accented) in Accents)
        {
            if (mark == accent && plain.IndexOf(char.ToLowerInvariant(letter)) is >= 0 and var index)
                return char.IsUpper(letter) ? char.ToUpperInvariant(accented[index]) : accented[index];
        }
        return null;
    }
}
