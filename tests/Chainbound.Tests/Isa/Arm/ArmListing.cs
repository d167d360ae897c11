using System.Globalization;
using System.Text.RegularExpressions;
using Chainbound.Isa;
using Chainbound.Isa.Arm;
using Chainbound.Tests.Support;

namespace Chainbound.Tests.Isa.Arm;

/// <summary>An instruction as objdump lists it.</summary>
internal sealed record Listed(ulong Address, Sample Sample, string Mnemonic, string Operands);

/// <summary>Holds the decoder against objdump.</summary>
internal static partial class ArmListing
{
    public static IEnumerable<Listed> Of(string file) =>
        from line in Tool.Check("arm-none-eabi-objdump", ["-d", "-z", file]).Split('\n')
        let columns = line.Split('\t')
        where columns.Length >= 3 && columns[0].EndsWith(':') && !columns[2].StartsWith('.')
        let digits = columns[1].Trim()
        select new Listed(Hex(columns[0].Trim(' ', ':')), new Sample((uint)Hex(digits.Replace(" ", "")), digits.Length != 8), columns[2],
            string.Join(' ', columns[3..]));

    /// <summary>Decodes in the listing's order, so that the state of an IT block is carried along as in a run.</summary>
    public static IEnumerable<(Listed Listed, Instruction Decoded)> Decode(IEnumerable<Listed> listing)
    {
        CodeAddress next = default;
        foreach (Listed listed in listing)
        {
            Instruction decoded = listed.Sample.Decode(listed.Address, next.Address == listed.Address ? DecoderState.Of(next.Mode).IfThen : 0);
            next = decoded.Next;
            yield return (listed, decoded);
        }
    }

    /// <summary>Null where the two agree.</summary>
    public static string? Disagreement(Listed listed, Instruction decoded)
    {
        bool sameTarget = decoded.Transfer is not (Transfer.Jump or Transfer.Call) || listed.Operands.StartsWith("pc", StringComparison.Ordinal)
            || (Hex(TargetOperand().Match(listed.Operands).Groups[1].Value) & uint.MaxValue) == decoded.Target.Address;
        return decoded.Length == listed.Sample.Bytes.Length && Plain(listed.Mnemonic) == Plain(decoded.Mnemonic) && sameTarget
            ? null
            : $"{listed.Address:x}: {listed.Sample.Word:x} is {listed.Mnemonic} {listed.Operands}, not {decoded.Mnemonic} {decoded.Target.Address:x}";
    }

    /// <summary>Drops widths and data types, and gives one name to what objdump has several for.</summary>
    private static string Plain(string mnemonic) =>
        Alias().Replace(Unprivileged().Replace(mnemonic.Split('.')[0], ""), match => match.Groups.Values.Skip(1).First(group => group.Success).Name);

    private static ulong Hex(string digits) => ulong.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^(?:r\d, )?(?:0x)?([0-9a-f]+)")]
    private static partial Regex TargetOperand();

    [GeneratedRegex("(?<=^(?:ld|st)rs?[bh]?)t$")]
    private static partial Regex Unprivileged();

    [GeneratedRegex("""
        ^(?:(?<load>pop|ldmia|ldmfd|ldm|ldr) | (?<store>push|stmdb|stmfd|stmia|stm|str) | (?<rsb>neg) | (?<mov>nop|dbg|csdb|esb|lsl|lsr|asr|ror|rrx)
        | (?<dsb>p?ssbb|dfb) | (?<vmov>vorr) | (?<vldmia>vpop|fldmiax) | (?<vldmdb>fldmdbx) | (?<vstmia>fstmiax) | (?<vstmdb>vpush|fstmdbx))
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Alias();
}
