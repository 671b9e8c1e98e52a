namespace System.Runtime.CompilerServices;

/// <summary>Records need this marker, and netstandard2.0 lacks it.</summary>
internal static class IsExternalInit;
