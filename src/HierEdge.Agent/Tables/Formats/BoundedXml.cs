using System.Xml;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>Reads XML in bounded memory. It takes no DTD, so no entity is expanded and nothing outside the file is opened.</summary>
internal static class BoundedXml
{
    private const int MaxDepth = 64;
    private const int MaxNodeLetters = 1 << 20;
    private const int MaxNameLetters = 1 << 20;

    /// <summary>Yields the reader at each node.</summary>
    /// <exception cref="XmlException">The XML is damaged, has a DTD or is past a limit.</exception>
    public static IEnumerable<XmlReader> Nodes(TextReader text)
    {
        using var counted = new CountedText(text);
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null, NameTable = new CountedNames() };
        using var xml = XmlReader.Create(counted, settings);
        for (; xml.Read(); counted.Letters = 0)
            yield return xml.Depth <= MaxDepth ? xml : throw new XmlException("The elements are nested too deeply.");
    }

    /// <summary>The XML reader holds a whole tag in memory, however long it is.</summary>
    private sealed class CountedText(TextReader text) : TextReader
    {
        public int Letters { get; set; }

        public override int Read(char[] buffer, int index, int count)
        {
            var read = text.Read(buffer, index, count);
            return (Letters += read) <= MaxNodeLetters ? read : throw new XmlException("A tag or a text is too long.");
        }
    }

    /// <summary>The XML reader keeps every name that it has met.</summary>
    private sealed class CountedNames : NameTable
    {
        private int letters;

        public override string Add(string key) => Get(key) ?? Count(base.Add(key));

        public override string Add(char[] key, int start, int len) => Get(key, start, len) ?? Count(base.Add(key, start, len));

        private string Count(string name) => (letters += name.Length) <= MaxNameLetters ? name : throw new XmlException("Too many names.");
    }
}
