using System.Text;
using System.Text.Unicode;

namespace HierEdge.Agent.Platform;

/// <summary>Finds how a user's file is encoded, from its first bytes.</summary>
internal static class TextEncoding
{
    /// <summary>A file does not name its code page, but only the right code page makes a header spell one of these words.</summary>
    private static readonly (int CodePage, string Words)[] HeaderWords =
    [
        (1251, "дата время квт энерг потреб"),
        (1253, "ημερ ώρα καταν ενέργ ισχύς"),
        (932, "日時 時刻 電力 年月日 日付"),
        (936, "时间 日期 电量 功率 用电"),
        (949, "시간 일시 전력 날짜 사용량"),
        (1250, "zużycie wartość spotřeba čas időpont"),
    ];

    /// <summary>UTF-8 in which a byte that does not fit is read as Windows-1252. That also reads a whole file of Windows-1252.</summary>
    private static readonly Encoding Lenient =
        Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new WesternFallback());

    /// <summary>
    /// Returns the encoding, and its name if it is a guess. The text must then be read with detection of byte-order marks.
    /// </summary>
    public static (Encoding Encoding, string? Guess) Detect(ReadOnlySpan<byte> head)
    {
        if (head is [0xFF, 0xFE, ..] or [not 0, 0, ..])
            return (Encoding.Unicode, null);
        if (head is [0xFE, 0xFF, ..] or [0, not 0, ..])
            return (Encoding.BigEndianUnicode, null);

        // The head may end in the middle of a letter.
        if (head is [0xEF, 0xBB, 0xBF, ..] || Utf8.IsValid(head[..(head.LastIndexOfAnyInRange((byte)0, (byte)127) + 1)]))
            return (Lenient, null);
        foreach (var (codePage, words) in HeaderWords)
        {
            var encoding = CodePage(codePage);
            var text = encoding.GetString(head[..Math.Min(head.Length, 4096)]).ToLowerInvariant();
            if (words.Split(' ').Any(text.Contains))
                return (encoding, encoding.WebName);
        }
        return (Lenient, "windows-1252");
    }

    /// <summary>The text of a whole small file.</summary>
    public static string Decode(byte[] bytes)
    {
        using var reader = new StreamReader(new MemoryStream(bytes), Detect(bytes).Encoding, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }

    /// <summary>
    /// Whether a text has a run of accented letters that no Western word has. Another script gives such runs when it is read as
    /// Windows-1252.
    /// </summary>
    public static bool LooksGarbled(string text) =>
        Enumerable.Range(0, Math.Max(0, text.Length - 3)).Any(at => !text.AsSpan(at, 4).ContainsAnyExceptInRange('\u00A1', '\u00FF'));

    /// <summary>The encoding with a name such as <c>windows-1250</c>, <c>cp932</c> or <c>utf-8</c>, if there is one.</summary>
    public static Encoding? Named(string name) =>
        int.TryParse(name.AsSpan().TrimStart("cpCP"), out var number) && number is > 0 and < 65536
            ? CodePagesEncodingProvider.Instance.GetEncoding(number)
            : CodePagesEncodingProvider.Instance.GetEncoding(name)
                ?? new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.Latin1 }
                    .FirstOrDefault(encoding => encoding.WebName.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static Encoding CodePage(int number) => CodePagesEncodingProvider.Instance.GetEncoding(number) ?? Encoding.Latin1;

    private sealed class WesternFallback : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new WesternBuffer();

        private sealed class WesternBuffer : DecoderFallbackBuffer
        {
            private string letters = "";
            private int next;

            public override int Remaining => letters.Length - next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                letters = CodePage(1252).GetString(bytesUnknown);
                next = 0;
                return true;
            }

            public override char GetNextChar() => Remaining > 0 ? letters[next++] : '\0';

            public override bool MovePrevious() => next > 0 && next-- > 0;
        }
    }
}
