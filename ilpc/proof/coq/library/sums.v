(* Sums, by induction. *)

Lemma upward low high (P : Z -> Prop) :
  (low <= high -> P low) -> (forall k, low <= k <= high - 1 -> P k -> P (k + 1)) ->
  forall k, low <= k <= high -> P k.
Proof.
  intros first step k [above below]. revert below. pattern k. revert k above.
  apply Z.le_ind; [now intros ? ? -> | exact first |]. intros. apply step; auto with zarith.
Qed.

Lemma downward low high (P : Z -> Prop) :
  (low <= high -> P high) -> (forall k, low <= k <= high - 1 -> P (k + 1) -> P k) ->
  forall k, low <= k <= high -> P k.
Proof.
  intros first step k ?. replace k with (- - k) by lia.
  apply (upward (- high) (- low) (fun j => P (- j))); [| | lia].
  - rewrite Z.opp_involutive. auto with zarith.
  - intros j ? ?. apply step; [lia |]. now replace (- (j + 1) + 1) with (- j) by lia.
Qed.

Lemma sum_empty low high f : high < low -> sum low high f = 0.
Proof. intros. unfold sum. now replace (Z.to_nat (high - low + 1)) with O by lia. Qed.

Lemma sum_step low high f : low <= high -> sum low high f = sum low (high - 1) f + f high.
Proof.
  intros. unfold sum. replace (Z.to_nat (high - low + 1)) with (S (Z.to_nat (high - 1 - low + 1))) by lia.
  cbn [fold]. do 2 f_equal. lia.
Qed.

Lemma by_the_end low (P : Z -> Prop) :
  (forall high, high < low -> P high) -> (forall high, low <= high -> P (high - 1) -> P high) ->
  forall high, P high.
Proof.
  intros empty step high. destruct (Z_lt_dec high low); [auto |].
  apply (upward (low - 1) high); [auto with zarith | | lia].
  intros k ? ?. apply step; [lia |]. now replace (k + 1 - 1) with k by lia.
Qed.

Ltac sum_induction low high :=
  generalize dependent high; refine (by_the_end low _ _ _); intros high ?;
  [rewrite ?(sum_empty low high) by lia | intros before; rewrite ?(sum_step low high) by lia].

Lemma sum_order low high f g :
  (forall k, low <= k <= high -> f k <= g k) -> sum low high f <= sum low high g.
Proof.
  sum_induction low high; intros each; [lia |]. apply Z.add_le_mono; auto with zarith.
Qed.

Lemma sum_equal low high f g :
  (forall k, low <= k <= high -> f k = g k) -> sum low high f = sum low high g.
Proof. intros each. apply Z.le_antisymm; apply sum_order; intros; rewrite each; lia. Qed.

Lemma sum_count low high f : (forall k, f k = 1) -> sum low high f = Z.max 0 (high - low + 1).
Proof. intros one. sum_induction low high; rewrite ?one; lia. Qed.

Lemma sum_sign low high f : (forall k, low <= k <= high -> 0 <= f k) -> 0 <= sum low high f.
Proof.
  sum_induction low high; intros each; [lia |]. apply Z.add_nonneg_nonneg; auto with zarith.
Qed.

Lemma sum_term low high f : (forall k, low <= k <= high -> 0 <= f k) ->
  forall k, low <= k <= high -> f k <= sum low high f.
Proof.
  sum_induction low high; intros each k ?; [lia |].
  assert (0 <= sum low (high - 1) f) by (apply sum_sign; auto with zarith).
  destruct (Z.eq_dec k high) as [-> |]; [lia |].
  assert (f k <= sum low (high - 1) f) by auto with zarith. specialize (each high). lia.
Qed.

Lemma sum_add low high c f g :
  sum low high (fun k => c * f k + g k) = c * sum low high f + sum low high g.
Proof. sum_induction low high; lia. Qed.

Definition combination (use : (Z -> Z) -> Z) :=
  fold_right (fun part rest => fst part * use (snd part) + rest) 0.

Lemma sum_linear low high f parts :
  (forall k, low <= k <= high -> f k = combination (fun g => g k) parts) ->
  sum low high f = combination (sum low high) parts.
Proof.
  intros each. rewrite (sum_equal _ _ _ _ each). clear. induction parts as [| part parts rest]; cbn.
  - sum_induction low high; lia.
  - rewrite sum_add. f_equal. exact rest.
Qed.

Lemma sum_of_bits x high : 0 <= high + 1 -> 0 <= x < 2 ^ (high + 1) ->
  sum 0 high (fun k => 2 ^ k * bit x k) = x.
Proof.
  intros count small. rewrite <- (Z.mod_small _ _ small) at 1. clear small.
  sum_induction 0 high; intros.
  - replace (high + 1) with 0 by lia. now rewrite Z.mod_1_r.
  - rewrite before, (low_bits_step x high) by lia. now replace (high - 1 + 1) with high by lia.
Qed.

Lemma digits_range low high n f : 1 <= n -> (forall k, low <= k <= high -> 0 <= f k < n) ->
  low <= high + 1 -> 0 <= sum low high (fun k => f k * n ^ (k - low)) < n ^ (high - low + 1).
Proof.
  intros ?. sum_induction low high; intros each ?.
  - replace (high - low + 1) with 0 by lia. lia.
  - replace (high - 1 - low + 1) with (high - low) in before by lia.
    specialize (before ltac:(auto with zarith) ltac:(lia)). specialize (each high).
    rewrite Z.pow_add_r by lia. nia.
Qed.

Lemma digit_at low high n f : 1 <= n -> (forall k, low <= k <= high -> 0 <= f k < n) ->
  forall x, 0 <= x <= high - low ->
  sum low high (fun k => f k * n ^ (k - low)) div n ^ x mod n = f (low + x).
Proof.
  intros ?. sum_induction low high; intros each x ?; [lia |].
  pose proof (power_positive n x). destruct (Z.eq_dec x (high - low)) as [-> |].
  - pose proof (digits_range low (high - 1) n f ltac:(lia) ltac:(auto with zarith)) as small.
    replace (high - 1 - low + 1) with (high - low) in small by lia.
    replace (low + (high - low)) with high by lia.
    rewrite Z.div_add, Z.div_small by lia. apply Z.mod_small, each. lia.
  - replace (high - low) with (high - low - x - 1 + 1 + x) by lia.
    rewrite !Z.pow_add_r, Z.pow_1_r, !Z.mul_assoc, Z.div_add, Z.mod_add by lia. auto with zarith.
Qed.

Lemma table_range low high n f : (forall k, low <= k <= high -> 0 <= f k < n) ->
  1 <= n -> low <= high + 1 -> 0 <= sum low high (fun k => f k * n ^ (k - low)) < n ^ (high - low + 1).
Proof. auto using digits_range. Qed.

Lemma table_entry low high n f x : (forall k, low <= k <= high -> 0 <= f k < n) ->
  0 <= x <= high - low -> block (sum low high (fun k => f k * n ^ (k - low))) n x 0 = f (low + x).
Proof.
  intros each ?. unfold block. rewrite Z.pow_0_r, Z.div_1_r, Z.mul_1_l, Z.pow_1_r.
  apply digit_at; auto. specialize (each low). lia.
Qed.

Lemma bits_unique high f x : (forall k, 0 <= k <= high -> 0 <= f k <= 1) ->
  0 <= x <= high -> f x = bit (sum 0 high (fun k => 2 ^ k * f k)) x.
Proof.
  intros each ?. rewrite (sum_equal _ _ _ (fun k => f k * 2 ^ (k - 0))).
  - symmetry. apply (digit_at 0 high 2 f); try lia. intros k inside. specialize (each k inside). lia.
  - intros. rewrite Z.sub_0_r. lia.
Qed.

Lemma fold_extremes start steps low f k : low <= k < low + Z.of_nat steps ->
  fold Z.min start steps low f <= f k <= fold Z.max start steps low f.
Proof.
  induction steps as [| steps before]; cbn [fold]; [lia |].
  destruct (Z.eq_dec k (low + Z.of_nat steps)) as [-> |]; lia.
Qed.
Lemma least_term low high f k : low <= k <= high -> least low high f <= f k.
Proof. intros. apply fold_extremes. lia. Qed.
Lemma greatest_term low high f k : low <= k <= high -> greatest low high f >= f k.
Proof. intros. apply Z.le_ge, fold_extremes. lia. Qed.

(* Terms that differ only in how their operands are written. *)

Lemma same_fold combine start steps low f g :
  (forall k, f k = g k) -> fold combine start steps low f = fold combine start steps low g.
Proof. intros each. induction steps; cbn [fold]; congruence. Qed.

Definition alike (folded : Z -> Z -> (Z -> Z) -> Z) := forall low low' high high' f g,
  low = low' -> high = high' -> (forall k, f k = g k) -> folded low high f = folded low' high' g.
Ltac by_same_fold :=
  intros ? ? ? ? f g <- <- each; unfold least, greatest; rewrite ?each; now apply same_fold.
Lemma same_sum : alike sum.
Proof. by_same_fold. Qed.
Lemma same_product : alike product.
Proof. by_same_fold. Qed.
Lemma same_least : alike least.
Proof. by_same_fold. Qed.
Lemma same_greatest : alike greatest.
Proof. by_same_fold. Qed.

Lemma same_if P Q {p : Decide P} {q : Decide Q} a a' b b' :
  (P <-> Q) -> a = a' -> b = b' -> ite P a b = ite Q a' b'.
Proof. intros ? <- <-. unfold ite. destruct p, q; tauto. Qed.

(* Two cases: the premise of a rule holds, and so does its conclusion, or the premise fails. *)

Lemma either_way {P Q G : Prop} {p : Decide P} : (P -> Q) -> (P -> Q -> G) -> (~ P -> G) -> G.
Proof. destruct p; auto. Qed.
Tactic Notation "on_premise" constr(rule) ident(holds) ident(fails) ident(conclusion) :=
  refine (either_way rule _ _); [intros holds conclusion | intros fails].

(* A statement on numbers alone, by working it out. *)

Fixpoint each_of steps low (P : Z -> Prop) :=
  match steps with O => True | S before => each_of before low P /\ P (low + Z.of_nat before) end.

Lemma by_steps steps low high (P : Z -> Prop) :
  Z.to_nat (high - low + 1) = steps -> each_of steps low P -> forall k, low <= k <= high -> P k.
Proof.
  intros count each k ?. assert (within : low <= k < low + Z.of_nat steps) by lia. clear - each within.
  induction steps as [| steps before]; [lia |]. destruct each.
  destruct (Z.eq_dec k (low + Z.of_nat steps)) as [-> |]; auto with zarith.
Qed.

Lemma decided P {p : Decide P} : ite P 1 0 = 1 -> P.
Proof. unfold ite. now destruct p. Qed.

Ltac work_out :=
  lazymatch goal with
  | |- _ /\ _ => split; work_out
  | |- forall k : Z, ?low <= k <= ?high -> @?P k =>
      let steps := eval vm_compute in (Z.to_nat (high - low + 1)) in
      apply (by_steps steps low high P); [now vm_compute | cbv beta iota delta [each_of]; work_out]
  | |- ?P -> _ =>
      let holds := eval vm_compute in (ite P 1 0) in
      lazymatch holds with
      | 1 => intros _; work_out
      | 0 => let no := fresh in intros no; exfalso; revert no; apply (decided (~ P)); now vm_compute
      end
  | |- ?P => apply (decided P); now vm_compute
  end.
