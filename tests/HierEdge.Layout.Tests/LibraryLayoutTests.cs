namespace HierEdge.Layout.Tests;

/// <summary>Each row may use only the rows before it. <see cref="FolderOrder"/> explains how a row is written.</summary>
public class LibraryLayoutTests() : ProjectLayoutTests(
    "src/HierEdge.Forecasting",
    "Numerics/", "Series/", "Hierarchies/",
    "Cleaning/", "Intervals/",
    "Learning/", "Learning/Kernels/", "Learning/Networks/", "Learning/Trees/", "Learning/Composite/",
    "./",
    "Reconciliation/", "Reconciliation/LeastSquares/", "Reconciliation/*/",
    "Reconciliation/AutoReconciler.cs", "Reconciliation/ReconcilerTable.cs", "Reconciliation/Reconciler.cs",
    "Models/", "Models/Baselines/", "Models/Ets/", "Models/Mapa/", "Models/Arima/", "Models/DaysOff/", "Models/Global/", "Models/*/",
    "Models/ModelTable.cs",
    "Patterns/",
    "Pipelines/", "Pipelines/*/",
    "Evaluation/", "Evaluation/Scoring/", "Evaluation/Backtests/", "Evaluation/Backtester.cs",
    "Forecaster.cs");
