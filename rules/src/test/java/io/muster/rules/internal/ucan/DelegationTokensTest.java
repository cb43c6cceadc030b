package io.muster.rules.internal.ucan;

import static io.muster.proto.Capability.Ability.CLAIM;
import static io.muster.proto.Capability.Ability.COMPLETE;
import static io.muster.proto.Capability.Ability.READ;
import static io.muster.proto.Capability.Ability.SCHEDULE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Capability;
import io.muster.proto.Delegation;
import io.muster.rules.internal.Capabilities;
import io.muster.rules.internal.RulesVersion;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DelegationTokensTest {
  private final SigningKey alice = SigningKey.generate();
  private final SigningKey bob = SigningKey.generate();
  private final SigningKey carol = SigningKey.generate();
  private final String group = GroupIds.of(alice.did(), "test");
  private final String toBob = issue(alice, bob, null, can(CLAIM, "gpu.", "cpu."), can(READ));

  @Test
  void aChainReadsLeafFirstWithItsLinks() throws BadTokenException {
    String toCarol = issue(bob, carol, toBob, can(CLAIM, "gpu.large."), can(READ, "gpu."));

    assertThat(read(toCarol, toBob))
        .hasSize(2)
        .startsWith(
            Delegation.newBuilder()
                .setDelegationId(DelegationTokens.id(toCarol))
                .setIssuer(bob.did())
                .setAudience(carol.did())
                .setParentId(DelegationTokens.id(toBob))
                .setRootIssuer(alice.did())
                .addCapabilities(can(READ, "gpu."))
                .addCapabilities(can(CLAIM, "gpu.large."))
                .setNotBeforeMs(1_000)
                .setExpiresMs(9_000)
                .setState(Delegation.State.ACTIVE)
                .build());
  }

  @Test
  void aLinkCanOnlyNarrow() {
    for (Capability wider : List.of(can(CLAIM), can(CLAIM, "gpu"), can(SCHEDULE, "gpu."))) {
      assertRefused("than its proof", issue(bob, carol, toBob, wider), toBob);
    }
  }

  @Test
  void onlyTheAudienceCanPassATokenOn() {
    assertRefused("was given to " + bob.did(), issue(carol, carol, toBob, can(READ)), toBob);
  }

  @Test
  void aChainMustBeWholeAndInOrder() {
    String toCarol = issue(bob, carol, toBob, can(READ));

    assertRefused("whole chain", toCarol);
    assertRefused("whole chain", toBob, toCarol);
    assertRefused("whole chain", toCarol, issue(alice, bob, null, can(READ)));
    assertRefused("not 0");
  }

  @Test
  void aTokenIsIssuedWithinItsParentsTime() throws BadTokenException {
    String toCarol =
        DelegationTokens.issue(bob, group, carol.did(), List.of(can(READ)), 0, 99_000, toBob);

    Delegation leaf = read(toCarol, toBob).get(0);

    assertThat(List.of(leaf.getNotBeforeMs(), leaf.getExpiresMs())).containsExactly(1_000L, 9_000L);
  }

  @Test
  void aTokenThatOutlivesItsProofIsRefused() {
    String claims =
        claims("{'muster/read':[{}]}")
            .replace(alice.did(), bob.did())
            .replace("\"ucv\"", "\"nbf\":1,\"prf\":[\"" + Cid.blake3(toBob) + "\"],\"ucv\"");

    assertRefused("ends after it", Jwt.sign(bob, claims), toBob);
  }

  @Test
  void depthAndSizeAreBounded() throws BadTokenException {
    List<String> chain = new ArrayList<>(List.of(toBob));
    while (chain.size() < 9) chain.add(0, issue(bob, bob, chain.get(0), can(READ)));

    assertThat(DelegationTokens.read(chain.subList(1, 9), group)).hasSize(8);
    assertRefused("1 to 8 tokens", chain.toArray(String[]::new));
    assertRefused("longer than 8192", issue(alice, bob, null, can(READ, "k".repeat(6_000))));
  }

  @Test
  void aTokenHoldsInOneGroupOnly() {
    assertThatThrownBy(() -> DelegationTokens.read(List.of(toBob), GroupIds.of(bob.did(), "test")))
        .hasMessageContaining("grants nothing in group");
  }

  @Test
  void aTokenHasNoSecondSpellingThatWouldEscapeItsRevocation() {
    int last = toBob.length() - 1;

    assertRefused("canonical", toBob + "==");
    assertRefused("canonical", toBob.substring(0, last) + (char) (toBob.charAt(last) + 1));
    assertRefused("base64url", toBob + "\n");
  }

  @Test
  void onlyTheIssuersSignatureCounts() {
    assertRefused("not its issuer's", Jwt.sign(bob, claims("{'muster/read':[{}]}")));
    assertRefused("not its issuer's", toBob.substring(0, toBob.lastIndexOf('.') + 1));
  }

  @ParameterizedTest
  @ValueSource(strings = {"{'*':[{}]}", "{'MUSTER/*':[{'kind_prefix':'a'},{}]}"})
  void wildcardsFromOtherToolsGrantEveryAbility(String abilities) throws BadTokenException {
    Delegation delegation = read(Jwt.sign(alice, claims(abilities))).get(0);

    assertThat(delegation.getCapabilitiesList())
        .containsExactly(can(READ), can(SCHEDULE), can(CLAIM), can(COMPLETE));
    assertThat(delegation.getExpiresMs())
        .isEqualTo(Instant.parse("9999-12-31T23:59:59Z").toEpochMilli());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "{'muster/admin':[{}]} | unknown ability",
        "{'muster/read':[{'weekdays':true}]} | caveat",
        "{'muster/read':[{'kind_prefix':7}]} | caveat",
        "{'muster/read':[{'kind_prefix':'\\ud800'}]} | caveat",
        "{'muster/read':[{'kind_prefix':'a','kind_prefix':''}]} | each field once",
        "{'muster/read':[[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]} | plain JSON"
      })
  void whatIsNotUnderstoodIsRefused(String abilities, String cause) {
    assertRefused(cause, Jwt.sign(alice, claims(abilities)));
  }

  @Test
  void aWildcardNeitherGivesNorPassesOnTheRightToPause() throws BadTokenException {
    String all = Jwt.sign(alice, claims("{'muster/*':[{}]}"));

    assertThat(read(all).get(0).getCapabilitiesList()).isEqualTo(Capabilities.ALL);
    assertThat(read(issue(carol, bob, all, can(Capability.Ability.CANCEL)), all)).hasSize(2);
    assertRefused("than its proof", issue(carol, bob, all, can(Capability.Ability.PAUSE)), all);
  }

  @Test
  void version1KnowsNoneOfTheNewerAbilities() {
    String token = issue(alice, bob, null, can(Capability.Ability.CANCEL));

    assertThatThrownBy(() -> DelegationTokens.read(List.of(token), group, RulesVersion.V1))
        .hasMessageContaining("unknown ability");
  }

  private String claims(String abilities) {
    return "{'aud':'%s','cap':{'muster:%s':%s},'exp':null,'iss':'%s','ucv':'0.10.0'}"
        .formatted(carol.did(), group, abilities, alice.did())
        .replace('\'', '"');
  }

  private String issue(SigningKey from, SigningKey to, String parent, Capability... capabilities) {
    return DelegationTokens.issue(
        from, group, to.did(), List.of(capabilities), 1_000, 9_999, parent);
  }

  private List<Delegation> read(String... tokens) throws BadTokenException {
    return DelegationTokens.read(List.of(tokens), group);
  }

  private void assertRefused(String cause, String... tokens) {
    assertThatThrownBy(() -> read(tokens))
        .isInstanceOf(BadTokenException.class)
        .hasMessageContaining(cause);
  }

  private static Capability can(Capability.Ability ability, String... prefixes) {
    return Capability.newBuilder()
        .setAbility(ability)
        .addAllKindPrefixes(List.of(prefixes))
        .build();
  }
}
