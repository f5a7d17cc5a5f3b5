using System.Text;
using RadialOpf.Storage.Tables;

namespace RadialOpf.Studies.Analyses;

/// <summary>What a slice produces.</summary>
/// <param name="Rows">These go straight into the result tables.</param>
/// <param name="State">This goes to the analysis's merger only.</param>
internal sealed record SliceOutput(IReadOnlyList<TableChunk> Rows, byte[] State)
{
    public SliceOutput(params TableChunk[] rows) : this(rows, [])
    {
    }

    public static byte[] Encode(Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream();
        using (var writer = new BinaryWriter(bytes, Encoding.UTF8, leaveOpen: true))
            write(writer);
        return bytes.ToArray();
    }

    public static SliceOutput FromBytes(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        TableChunk[] rows = [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => TableChunk.Read(reader))];
        return new SliceOutput(rows, reader.ReadBytes(reader.ReadInt32()));
    }

    public byte[] ToBytes() => Encode(writer =>
    {
        writer.Write(Rows.Count);
        foreach (TableChunk chunk in Rows)
            chunk.Write(writer);
        writer.Write(State.Length);
        writer.Write(State);
    });

    public IEnumerable<TRow> RowsOf<TRow>(ResultTable<TRow> table) where TRow : class =>
        Rows.Where(chunk => chunk.Table == table.Name).SelectMany(table.ToRows);
}
