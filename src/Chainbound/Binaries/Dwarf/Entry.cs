namespace Chainbound.Binaries.Dwarf;

internal enum Tag : ulong
{
    /// <summary>Ends a list of children.</summary>
    None = 0,
    InlinedSubroutine = 0x1D,
    Subprogram = 0x2E,
}

internal enum Field : ulong
{
    Name = 0x03,
    LineProgram = 0x10,
    LowAddress = 0x11,
    HighAddress = 0x12,
    CompilationFolder = 0x1B,
    AbstractOrigin = 0x31,
    Specification = 0x47,
    Ranges = 0x55,
    CallColumn = 0x57,
    CallFile = 0x58,
    CallLine = 0x59,
    StringOffsetsBase = 0x72,
    AddressBase = 0x73,
    RangeListsBase = 0x74,
}

/// <summary>An attribute of an abbreviation. <paramref name="Constant"/> is its value where the abbreviation holds that too.</summary>
internal sealed record FieldLayout(Field Field, Form Form, FormValue? Constant);

/// <summary>The layout that entries of one kind share.</summary>
internal sealed record Abbreviation(Tag Tag, bool HasChildren, List<FieldLayout> Fields)
{
    public static Abbreviation EndOfChildren { get; } = new(Tag.None, false, []);

    public static Dictionary<ulong, Abbreviation> ReadTable(ByteReader reader, Budget budget)
    {
        var table = new Dictionary<ulong, Abbreviation>();
        while (!reader.AtEnd && reader.UnsignedLeb128() is > 0 and ulong code)
        {
            Abbreviation abbreviation = table[code] = new((Tag)reader.UnsignedLeb128(), reader.Byte() != 0, []);
            while (((Field)reader.UnsignedLeb128(), (Form)reader.UnsignedLeb128()) is var (field, form) && form != 0)
            {
                FormValue? constant = form == Form.ImplicitConstant ? new FormValue(form, unchecked((ulong)reader.SignedLeb128())) : null;
                abbreviation.Fields.Add(new FieldLayout(field, form, constant));
            }

            budget.Spend(abbreviation.Fields.Count + 1);
        }

        return table;
    }
}

/// <summary>A debugging information entry, at <paramref name="Offset"/> in .debug_info.</summary>
internal sealed record Entry(ulong Offset, Abbreviation Layout, FormValue[] Values)
{
    public FormValue? this[Field field] => Layout.Fields.FindIndex(layout => layout.Field == field) is >= 0 and int index ? Values[index] : null;

    public ulong NumberOf(Field field) => this[field]?.Number ?? 0;
}
