using System.ComponentModel;
using System.Globalization;

namespace BitfieldMapper;

/// <summary>
/// Makes an id text for the serializers and binders that ask <see cref="TypeDescriptor"/>. The base
/// class already converts to text.
/// </summary>
internal sealed class RecordIdTypeConverter : TypeConverter
{
    public override bool CanConvertFrom(ITypeDescriptorContext? context, Type sourceType) =>
        sourceType == typeof(string);

    public override object? ConvertFrom(ITypeDescriptorContext? context, CultureInfo? culture, object value) =>
        value switch
        {
            "" => default(RecordId),
            string text => Parse<RecordId>(text),
            _ => base.ConvertFrom(context, culture, value),
        };

    private static T Parse<T>(string text)
        where T : IParsable<T> => T.Parse(text, provider: null);
}
