//! The register instructions, and the runs of them that are carried out in one dispatch.
//!
//! Invariant: fusing only changes the first instruction's opcode. The others keep their places and operands, so a jump
//! may land inside a run, and an error is blamed on the right instruction.

use porkchop_prelude::value::Word;

/// `a` is the register that is written, if there is one. A jump's distance is in `c`.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Instruction {
    pub(super) op: Op,
    pub(super) small: u16,
    pub(super) a: u32,
    pub(super) b: u32,
    pub(super) c: u32,
    /// A constant, or the address of something that the module keeps alive.
    pub(super) k: Word,
}

/// Jumps count words, so that taking one is a single addition.
pub(super) const INSTRUCTION_WORDS: isize = (size_of::<Instruction>() / size_of::<Word>()) as isize;

impl Instruction {
    pub(super) const fn new(op: Op, a: u32, b: u32, c: u32, k: Word) -> Self {
        Self { op, small: 0, a, b, c, k }
    }

    /// # Safety
    /// `k` is the address of a live `T`.
    #[inline(always)]
    pub(super) unsafe fn pointer<'a, T>(&self) -> &'a T {
        // SAFETY: the caller's promise.
        unsafe { &*std::ptr::with_exposed_provenance(self.k as usize) }
    }
}

/// The caller of the first frame in a segment. The first instruction only says where the result goes.
pub(super) static SEGMENT_JOINT: [Instruction; 2] =
    [Instruction::new(Op::end, 0, 0, 0, 0), Instruction::new(Op::leave_segment, 0, 0, 0, 0)];

/// Gives `$consumer` every instruction, and then every run. In a run, `(taken)` marks a jump that has to be taken for the run
/// to go on; the other jumps have to fall through. Each instruction is documented at its routine in `execute`.
macro_rules! with_instructions {
    ($consumer:ident) => {
        $consumer! {
            constant copy share retain release unset check_set tick
            add subtract multiply divide remainder and or xor shift_left shift_right shift_right_unsigned
            add_k subtract_from_k multiply_k divide_k remainder_k and_k or_k xor_k
            shift_left_k shift_right_k shift_right_unsigned_k
            fadd fsubtract fmultiply fdivide fadd_k fsubtract_k fmultiply_k fdivide_k int_to_float float_to_int
            int_to_char compare compare_k compare_floats compare_strings
            jump jump_if jump_unless jump_eq jump_ne jump_lt jump_le
            jump_eq_k jump_ne_k jump_lt_k jump_le_k jump_gt_k jump_ge_k
            jump_feq jump_fne jump_flt jump_fle jump_not_flt jump_not_fle
            size get get_k get_byte get_char get_object get_object_k set set_k set_byte set_char set_object
            push push_byte push_char push_object literal iterate
            query query_nothing change primitive
            pair tuple field field_object box_int box_scalar is_int is_type cast_int cast_scalar cast_object convert
            join append construct variant payload payload_object set_field set_field_object vacate_field
            closure bind call0 call1 call2 call call_value1 call_value call_from_native ret
            new_generator next current current_object yield_scalar yield_object finish leave_segment end;

            add_k_add_k = add_k add_k;
            add_k_add = add_k add;
            add_add = add add;
            add_add_k = add add_k;
            add_subtract = add subtract;
            subtract_add = subtract add;
            multiply_add = multiply add;
            multiply_k_add = multiply_k add;
            multiply_k_add_k = multiply_k add_k;
            multiply_k_remainder_k = multiply_k remainder_k;
            multiply_remainder_k = multiply remainder_k;
            add_remainder_k = add remainder_k;
            add_k_remainder_k = add_k remainder_k;
            multiply_add_remainder_k = multiply add remainder_k;
            multiply_k_add_remainder_k = multiply_k add remainder_k;
            add_divide_k = add divide_k;
            and_k_add = and_k add;
            remainder_k_add = remainder_k add;
            copy_add_k = copy add_k;
            shift_left_k_xor = shift_left_k xor;
            shift_right_unsigned_k_xor = shift_right_unsigned_k xor;
            shift_right_k_and_k = shift_right_k and_k;
            fmultiply_fadd = fmultiply fadd;
            fmultiply_fsubtract = fmultiply fsubtract;
            fmultiply_fmultiply = fmultiply fmultiply;
            fmultiply_fmultiply_fadd = fmultiply fmultiply fadd;
            fadd_fmultiply_k = fadd fmultiply_k;
            fdivide_fadd = fdivide fadd;
            fsubtract_fadd = fsubtract fadd;
            fadd_fadd = fadd fadd;
            copy_copy = copy copy;
            constant_constant = constant constant;
            release_release = release release;

            add_k_jump_lt = add_k jump_lt;
            add_k_jump_le = add_k jump_le;
            add_k_jump_lt_k = add_k jump_lt_k;
            add_k_jump_le_k = add_k jump_le_k;
            add_k_jump_gt_k = add_k jump_gt_k;
            add_k_jump_ge_k = add_k jump_ge_k;
            add_k_jump = add_k jump;
            add_jump_lt = add jump_lt;
            add_jump_le = add jump_le;
            multiply_jump_le = multiply jump_le;
            remainder_jump_ne_k = remainder jump_ne_k;
            remainder_k_jump_ne_k = remainder_k jump_ne_k;
            remainder_k_jump_eq_k = remainder_k jump_eq_k;
            and_k_jump_ne_k = and_k jump_ne_k;
            size_jump_lt = size jump_lt;
            size_jump_le = size jump_le;
            add_k_size_jump_lt = add_k size jump_lt;
            each = size jump_lt(taken) get add_k;
            each_byte = size jump_lt(taken) get_byte add_k;
            each_char = size jump_lt(taken) get_char add_k;
            each_object = size jump_lt(taken) get_object add_k;
            constant_jump_not_flt = constant jump_not_flt;
            constant_jump_not_fle = constant jump_not_fle;
            is_int_jump_unless = is_int jump_unless;
            is_type_jump_unless = is_type jump_unless;
            query_add_k = query add_k;
            query_jump_if = query jump_if;
            query_jump_unless = query jump_unless;
            compare_strings_jump_unless = compare_strings jump_unless;

            get_get = get get;
            get_get_k = get get_k;
            get_k_get_k = get_k get_k;
            get_set = get set;
            get_add = get add;
            get_add_k = get add_k;
            add_get = add get;
            add_k_get = add_k get;
            add_k_get_get = add_k get get;
            get_fmultiply = get fmultiply;
            get_get_fmultiply = get get fmultiply;
            get_k_fmultiply = get_k fmultiply;
            get_k_get_k_fsubtract = get_k get_k fsubtract;
            get_jump_eq = get jump_eq;
            get_jump_ne = get jump_ne;
            get_jump_lt = get jump_lt;
            get_jump_le = get jump_le;
            get_jump_ne_k = get jump_ne_k;
            get_get_jump_lt = get get jump_lt;
            get_get_jump_le = get get jump_le;
            get_byte_jump_if = get_byte jump_if;
            get_byte_jump_unless = get_byte jump_unless;
            add_set = add set;
            add_k_set = add_k set;
            add_k_set_k = add_k set_k;
            fadd_set = fadd set;
            fadd_set_k = fadd set_k;
            fsubtract_set_k = fsubtract set_k;
            constant_set = constant set;
            constant_set_byte = constant set_byte;
            constant_push = constant push;
            constant_push_byte = constant push_byte;
            field_field = field field;
            variant_jump_ne_k = variant jump_ne_k;
            payload_payload = payload payload;

            add_k_call1 = add_k call1;
            add_k_call2 = add_k call2;
            add_k_call = add_k call;
            add_ret = add ret;
            constant_ret = constant ret;
            release_ret = release ret;
            retain_ret = retain ret;
            jump_ge_k_ret = jump_ge_k ret;
            remainder_k_ret = remainder_k ret;
            add_next = add next;
            add_k_next = add_k next;
            count_below_yield = add_k jump_lt(taken) yield_scalar;
            count_up_to_yield = add_k jump_le(taken) yield_scalar;
            add_below_yield = add jump_lt(taken) yield_scalar;
        }
    };
}
pub(super) use with_instructions;

/// Whether the member of a run is marked.
macro_rules! is_taken {
    () => {
        false
    };
    (taken) => {
        true
    };
}
pub(super) use is_taken;

macro_rules! declare {
    ($($op:ident)*; $($run:ident = $($member:ident $(($taken:tt))?)*;)*) => {
        /// Named as their routines are.
        #[allow(non_camel_case_types)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u16)]
        pub(super) enum Op {
            $($op,)*
            $($run,)*
            /// Ends a run of the machine, with register 0 as its result.
            halt,
        }

        const RUNS: &[(Op, &[(Op, bool)])] = &[$((Op::$run, &[$((Op::$member, is_taken!($($taken)?))),*])),*];
    };
}
with_instructions!(declare);

/// Gives each instruction the opcode of the longest run that starts with it.
pub(super) fn fuse(code: &mut [Instruction]) {
    let starts_here = |start: usize, members: &[(Op, bool)]| {
        let step = |index: usize, &(op, is_taken): &(Op, bool)| {
            let instruction = code.get(index).filter(|instruction| instruction.op == op)?;
            index.checked_add_signed(if is_taken { instruction.c as i32 as isize / INSTRUCTION_WORDS } else { 1 })
        };
        members.iter().try_fold(start, step).is_some()
    };
    let longest = |start: usize| {
        let runs = RUNS.iter().filter(|(_, members)| members[0].0 == code[start].op && starts_here(start, members));
        runs.max_by_key(|(_, members)| members.len()).map_or(code[start].op, |&(run, _)| run)
    };
    let fused: Vec<Op> = (0..code.len()).map(longest).collect();
    code.iter_mut().zip(fused).for_each(|(instruction, op)| instruction.op = op);
}
