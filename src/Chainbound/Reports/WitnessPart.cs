using System.Globalization;
using System.Text.Json;
using Chainbound.Model;

namespace Chainbound.Reports;

/// <summary>An object of a witness. What is missing or wrong in it is refused by its place, such as <c>runs[2].phases[0].core</c>.</summary>
/// <param name="element">The object.</param>
/// <param name="place">Empty for the whole witness.</param>
/// <param name="refuse">Makes the error of a message.</param>
internal sealed class WitnessPart(JsonElement element, string place, Func<string, ChainboundException> refuse)
{
    public bool Has(string key) => Find(key) is not null;

    public long Long(string key) => Find(key) is { ValueKind: JsonValueKind.Number } value && value.TryGetInt64(out long number)
        ? number
        : throw Wrong(key, "a whole number");

    public int Int(string key) => Long(key) is var number and >= int.MinValue and <= int.MaxValue ? (int)number : throw Wrong(key, "a number of 32 bits");

    public string Text(string key) => Find(key) is { ValueKind: JsonValueKind.String } value ? value.GetString()! : throw Wrong(key, "a text");

    /// <summary>JSON's numbers cannot hold 64 bits, so these are texts.</summary>
    public ulong Bits(string key)
    {
        (string digits, NumberStyles style) = Text(key) is ['0', 'x', .. var hex] ? (hex, NumberStyles.AllowHexSpecifier) : (Text(key), NumberStyles.Integer);
        return ulong.TryParse(digits, style, CultureInfo.InvariantCulture, out ulong bits) ? bits : throw Wrong(key, "a text with a number of up to 64 bits");
    }

    /// <summary>A list that is left out is empty.</summary>
    public WitnessPart[] Items(string key) => Find(key) switch
    {
        null => [],
        { ValueKind: JsonValueKind.Array } list =>
            [.. list.EnumerateArray().Select((item, index) => new WitnessPart(item, $"{PlaceOf(key)}[{index}]", refuse))],
        _ => throw Wrong(key, "a list"),
    };

    /// <summary>A list in which each item chooses a value for something else.</summary>
    public Dictionary<TKey, TValue> Choices<TKey, TValue>(string key, Func<WitnessPart, TKey> subject, Func<WitnessPart, TValue> value)
        where TKey : notnull
    {
        var choices = new Dictionary<TKey, TValue>();
        foreach ((int index, WitnessPart item) in Items(key).Index())
        {
            if (!choices.TryAdd(subject(item), value(item)))
            {
                throw refuse($"this is not a witness: '{PlaceOf(key)}[{index}]' chooses what an earlier item has");
            }
        }

        return choices;
    }

    private JsonElement? Find(string key) => element.ValueKind != JsonValueKind.Object
        ? throw refuse($"this is not a witness: {(place.Length == 0 ? "it" : $"'{place}'")} has to be an object")
        : element.TryGetProperty(key, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;

    private string PlaceOf(string key) => place.Length == 0 ? key : $"{place}.{key}";

    private ChainboundException Wrong(string key, string expected) =>
        refuse($"this is not a witness: '{PlaceOf(key)}' {(Has(key) ? $"has to be {expected}" : "is missing")}");
}
