namespace HierEdge.Agent.Tables.Rows;

/// <summary>The numbers that a file gives for one time.</summary>
/// <param name="Line">Where it is in the file.</param>
/// <param name="Group">Which of a long table's names it belongs to. A wide table has only group 0.</param>
/// <param name="Ticks">The timestamp in UTC.</param>
/// <param name="LengthTicks">The interval that starts there, or 0 if the file does not say.</param>
/// <param name="IsSkipped">The clocks skipped the row's local time, so it stands an hour later.</param>
/// <param name="Values">One for each value column; NaN is missing. The next row overwrites the array.</param>
internal readonly record struct TableRow(int Line, int Group, long Ticks, long LengthTicks, bool IsSkipped, double[] Values);
